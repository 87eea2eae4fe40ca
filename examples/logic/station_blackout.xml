<?xml version="1.0" encoding="UTF-8"?>
<!-- The data is illustrative. In Open-PSA, rates are per hour. -->
<opsa-mef>
  <define-fault-tree name="Blackout">
    <define-gate name="NoSupply">
      <and>
        <basic-event name="Grid"/>
        <gate name="NoStandby"/>
      </and>
    </define-gate>
    <define-gate name="NoStandby">
      <or>
        <house-event name="StandbyInMaintenance"/>
        <basic-event name="Transfer"/>
        <atleast min="2">
          <basic-event name="Diesel1"/>
          <basic-event name="Diesel2"/>
          <basic-event name="Diesel3"/>
        </atleast>
      </or>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="Diesels" model="beta-factor">
    <members>
      <basic-event name="Diesel1"/>
      <basic-event name="Diesel2"/>
      <basic-event name="Diesel3"/>
    </members>
    <distribution><float value="0.03"/></distribution>
    <factor level="3"><float value="0.1"/></factor>
  </define-CCF-group>
  <model-data>
    <define-house-event name="StandbyInMaintenance"><constant value="false"/></define-house-event>
    <define-parameter name="GridRate" unit="hours-1"><float value="2e-5"/></define-parameter>
    <define-basic-event name="Grid">
      <exponential><parameter name="GridRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Transfer"><float value="0.005"/></define-basic-event>
  </model-data>
</opsa-mef>
