# yaml-language-server: $schema=../.schemas/draft.json
# The rules in force on 2030-10-28. Edit them, then run: inforce draft RELIEF
# To bring in another provision, run: inforce draft RELIEF PROVISION
# Add a provision to insert it, and delete one to repeal it. To end one edit early, give it 'ends: DATE'.
format: 2
id: RELIEF
title: Halve the berth fee
effective: 2030-10-28
# explanation: Why the rules should change.

# Which draft this is, and what was written out. Leave these two lines as they are.
# Serial: a73dab13
started: {date: 2030-10-28, parameters: {berth_rate: ea984bba, loss: abaa4a18, daily_interest: 5bfc4d0a}, provisions: {weekly: 4060c561}}

parameters:
  berth_rate:
    unit: EUR
    value: 3
  loss:
    unit: 1
    value: 0.2
  daily_interest:
    unit: 1
    value: 0.01
    assumed: The harbour has not published it.

provisions:
  - id: weekly
    section: s.3
    title: Weekly charges
    text: A ferry berth costs the week's first rate on each working day. The levy rises with the week's energy.
    defines:
      berth_fee:
        per: [owner, period]
        unit: EUR
        output: amount
        parameters_at: period-start
        formula: sum(berth_rate / 2, over = [berth, date], by = holder, where = working_day and berths.kind == "ferry")
      levy:
        per: [owner, period]
        unit: EUR
        output: amount
        round: {to: 0.01, ties: away-from-zero}
        parameters_at: period-end
        formula: marginal(sum(taken, over = hour), brackets.rate)
      weekly_energy:
        per: [owner, period]
        unit: kWh
        keys: all
        formula: sum(taken, over = hour)
      due:
        per: [owner, period]
        type: date
        formula: >-
          if(owners.terms == "prompt", add_days(last_day(period), 6, where = working_day), add_months(last_day(period),
          1))
      days_to_pay:
        per: [owner, period]
        unit: 1
        output: figure
        formula: due - last_day(period)
