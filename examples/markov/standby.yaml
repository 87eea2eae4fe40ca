# A board with a main cable, a standby cable and automatic transfer. The figures are illustrative.
format: 1
name: Main cable with cold standby
crews: 1
works_when: main | standby & transfer
components:
  - {id: transfer, failure_rate: 0.12, repair_h: 4, fails_only_when: ~main}
  - {id: main, failure_rate: 0.2, repair_h: 24, maintenance_rate: 1, maintenance_h: 8}
  - {id: standby, failure_rate: 0.2, repair_h: 24, fails_only_when: ~main}
