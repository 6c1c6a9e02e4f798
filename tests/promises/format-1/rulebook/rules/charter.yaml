provisions:
  - id: charge
    section: A.1
    title: The charge
    text: Water is paid for at the price in [[price]].
    sources: {Charter: [1]}
    defects: [A slip.]
    defines:
      price: {per: [farm, date], unit: EUR/m3, description: A farm's price.}
      charge:
        per: [farm, date]
        unit: EUR
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: sum(price * draws.volume, over = interval, where = farms.joined <= date)
    checks:
      within-the-sluice:
        guards: charge
        for_each: draws
        require: draws.volume / duration(interval) <= 1000
        message: the sluice cannot pass that much
        hint: Check the unit.
    examples:
      - title: Two hours
        period: 2030-01-01
        set: {rate: 1}
        given:
          farms: "farm,canal,size,joined\nA,north,small,2030-01-01"
          draws: "hour,farm,volume\n1..2,A,3"
        expect: {charge: "farm,value\nA,6"}
      - title: A flood
        period: 2030-01-01
        given:
          farms: "farm,canal,size,joined\nA,north,small,2030-01-01"
          draws: "hour,farm,volume\n1,A,3000"
        refused: {charge: sluice}
  - id: price
    section: A.2
    title: The price
    assumed: A reading.
    defines:
      price: {when: otherwise, formula: 'if(scheme == "flat", rate, rate * month_of_year(period))'}
  - id: notice
    section: A.3
    title: Notice
  - id: fund
    section: B.1
    title: The fund
    defines:
      fund:
        per: [period]
        unit: EUR
        round: {to: 0.01, ties: to-even}
        output: figure
        stated_in: position.fund
        formula: previous(fund) + sum(charge, over = [farm, date]) - sum(rebate, over = farm)
      rebate:
        per: [farm, period]
        unit: EUR
        output: amount
        formula: >-
          apportion(1, by = sum(draws.volume, over = interval, from = period, to = period), over = farm, step = 0.01,
          order = [descending(remainder), ascending(farm)])
      offered:
        per: [farm, offer_price, period]
        unit: m3
        output: figure
        for_each: offers
        formula: >-
          running_total(offers.volume, over = offer_price, order = ascending(offer_price))
          - increment(offers.volume, over = offer_price, order = ascending(offer_price)) / 3
      spread:
        per: [farm, period]
        unit: m3
        round: {to: 0.5, direction: up}
        output: figure
        formula: >-
          abs(max(draws.volume, over = interval) - mean(draws.volume, over = interval)) + floor(min(draws.volume, over = interval))
          + percentile(descending(draws.volume), 0.1%, over = interval)
      busy:
        per: [farm, period]
        unit: 1
        output: figure
        formula: count(listed(draws) and (day_of_week(date) in [6, 7] or not hour_of_day(hour) > 2^3), over = interval)
