provisions:
  - id: holder
    section: s.1
    title: Who holds a berth
    text: A berth that is part of another is held with it.
    defines:
      holder:
        per: [berth, date]
        dimension: owner
        formula: if(given(berths.parent), leases.owner[berth = berths.parent], leases.owner)
      working_day:
        per: [date]
        unit: condition
        formula: day_of_week(date) <= 5 and not listed(holidays)

  - id: power
    section: s.2
    title: Power
    text: The holder under [[holder]] pays the latest price on the energy and its losses.
    functions:
      with_losses: {of: [quantity], formula: "round(quantity * (1 + loss), 0.001)"}
    defines:
      taken: {per: [owner, hour], unit: kWh, formula: "sum(usage.energy, over = [berth, interval], by = holder)"}
      power_charge:
        per: [owner, hour]
        unit: EUR
        output: amount
        round: {to: 0.01, ties: to-even}
        formula: prices.price * with_losses(taken)
    checks:
      usage-is-plausible:
        guards: power_charge
        for_each: usage
        require: usage.energy <= 150
        severity: warning
        message: the energy is more than a cable should carry
    examples:
      - title: The hour that the clocks repeat is charged by itself
        period: 2030-10-27
        given:
          owners: |
            owner,terms
            AUK,prompt
          berths: |
            berth,kind,parent
            B1,ferry,
          leases: |
            berth,owner
            B1,AUK
          usage: |
            date,hour,interval,berth,energy
            2030-10-27,3..4,1,B1,50
          prices: |
            date,price
            2030-10-01,0.10
        expect:
          power_charge: |
            owner,start,value
            AUK,2030-10-27T02:00+02:00,5.20
            AUK,2030-10-27T02:00+01:00,5.20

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
        formula: sum(berth_rate, over = [berth, date], by = holder, where = working_day and berths.kind == "ferry")
      levy:
        per: [owner, period]
        unit: EUR
        output: amount
        round: {to: 0.01, ties: away-from-zero}
        parameters_at: period-end
        formula: marginal(sum(taken, over = hour), brackets.rate)
      weekly_energy: {per: [owner, period], unit: kWh, keys: all, formula: "sum(taken, over = hour)"}
      due:
        per: [owner, period]
        type: date
        formula: if(owners.terms == "prompt", add_days(last_day(period), 6, where = working_day), add_months(last_day(period), 1))
      days_to_pay: {per: [owner, period], unit: "1", output: figure, formula: due - last_day(period)}

  - id: figures
    section: s.4
    title: Published figures
    text: The harbour publishes how much each owner takes, and when.
    defines:
      peak: {per: [owner, period], unit: kWh, output: figure, formula: "mean(taken, over = hour, top = 2)"}
      standing: {per: [owner, period], unit: "1", output: figure, formula: "rank(descending(weekly_energy), over = owner)"}
      recent:
        per: [owner, date]
        unit: kWh
        output: figure
        formula: sum(taken, over = hour, from = date - 1, to = date)
      day_share:
        per: [owner, date]
        unit: "1"
        output: figure
        repeats: [weekly_energy]
        formula: sum(taken, over = hour) / weekly_energy
      season_energy: {per: [berth, season], unit: kWh, output: figure, formula: "sum(usage.energy, over = interval)"}

  - id: account
    section: s.5
    title: The account
    text: What an owner owes for power grows by the day until it is paid.
    defines:
      balance:
        per: [owner, date]
        unit: EUR
        output: figure
        round: {to: 0.01, ties: to-even}
        stated_in: position.balance
        opens_at: 0
        formula: previous(balance) * (1 + daily_interest) + sum(power_charge, over = hour) - payments.amount
