# Функция отказа с определениями. Данные условные: интенсивности даны в 1/год, восстановление не учитывается.
name: Двухтрансформаторная подстанция
fails_when: шины ∨ ввод1 ∧ (ввод2 ∨ АВР)
definitions:
  ввод1: Л1 ∨ Т1
  ввод2: Л2 ∨ Т2
elements:
  - {id: Л1, failure_rate: 0.25}
  - {id: Л2, failure_rate: 0.25}
  - {id: Т1, failure_rate: 0.015}
  - {id: Т2, failure_rate: 0.015}
  - {id: шины, failure_rate: 0.002}
  - {id: АВР, failure_probability: 0.08}
