format: 2
id: CABLES
title: Pay for the new cables
status: approved
published: 2030-09-02
effective: 2030-10-25
changes:
  - amend: power
    based_on: baseline
    functions:
      with_losses: {formula: "round(quantity / (1 - loss), 0.001)"}
  - set: loss
    value: 0.2
  - table: holidays
    add_rows: |
      date
      2030-10-25
  - table: brackets
    change_rows: |
      above,rate
      100,0.06
