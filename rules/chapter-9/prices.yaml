provisions:
  - id: metered-quantities
    section: Ch.9 s.3.1
    title: Quantities of energy
    text: >-
      Energy is settled on what each participant injects and withdraws at each metering point in each five-minute
      interval. At an intertie the schedule stands for the meter.
    defines:
      AQEI:
        description: The energy injected.
        per: [participant, point, interval]
        unit: MWh
        formula: meter.injected
      AQEW:
        description: The energy withdrawn.
        per: [participant, point, interval]
        unit: MWh
        formula: meter.withdrawn
      monthly_withdrawals:
        description: The energy withdrawn in a billing period.
        per: [participant, point, period]
        unit: MWh
        formula: sum(AQEW, over = interval)
    examples:
      - title: An hourly reading is spread in exact twelfths
        period: 2010-06
        given:
          meter: |
            date,hour,participant,point,injected,withdrawn
            2010-06-01,1,MILL,M1,0,1
            2010-06-30,24,MILL,M1,0,2
        expect:
          AQEW: |
            participant,date,hour,interval,value
            MILL,2010-06-01,1,12,1/12
          monthly_withdrawals: |
            participant,value
            MILL,3

  - id: market-prices
    section: Ch.9 s.3.1.3
    title: Five-minute prices
    text: >-
      Each zone has an energy market price for each interval. A zone's intertie congestion price is that price less
      Ontario's, and is below zero when imports are congested. The IESO sets it in pre-dispatch, so the data may give it.
    sources: {MR-00393: [3.1.3]}
    defines:
      EMP:
        description: The energy market price.
        per: [zone, interval]
        unit: $/MWh
        for_each: prices
        formula: prices.price
      ICP:
        description: The intertie congestion price.
        per: [zone, interval]
        unit: $/MWh
        for_each: prices
        formula: EMP - EMP[zone = "ON"]
    checks:
      price-is-within-the-maximum:
        guards: EMP
        for_each: prices
        require: abs(prices.price) <= MMCP
        severity: warning
        message: the price is beyond the maximum market clearing price
        hint: Check that it is not a placeholder or in another unit. It is used as given.
    examples:
      - title: A price beyond the maximum is used, with a warning
        period: 2010-06-01
        given:
          prices: |
            hour,interval,zone,price
            1,1,ON,-2000.01
        expect:
          EMP: |
            value
            -2000.01
        warned:
          EMP: beyond the maximum market clearing price
      - title: A zone priced below Ontario is import congested
        period: 2010-06-01
        given:
          prices: |
            hour,interval,zone,price
            1,1,ON,30.00
            1,1,NY,22.50
        expect:
          ICP: |
            zone,value
            NY,-7.50
            ON,0

  - id: hourly-price
    section: Ch.9 s.3.1.3 (HOEP)
    title: The hourly Ontario energy price
    text: The hourly Ontario energy price is the mean of Ontario's twelve prices in the hour, rounded to the cent.
    defines:
      HOEP:
        description: The hourly Ontario energy price.
        per: [hour]
        unit: $/MWh
        round: {to: 0.01, ties: away-from-zero}
        output: figure
        for_each: prices[zone = "ON"]
        formula: mean(EMP[zone = "ON"], over = interval)
    examples:
      - title: A mean of 10.005 rounds away from zero
        period: 2010-06-01
        given:
          prices: |
            hour,interval,zone,price
            1,1,ON,10.06
            1,2..12,ON,10
        expect:
          HOEP: |
            hour,value
            1,10.01
      - title: An hour with only some of its prices has no mean
        period: 2010-06-01
        given:
          prices: |
            hour,interval,zone,price
            1,1,ON,10
        refused:
          HOEP: prices has no value for zone ON, 2010-06-01 hour 1 interval 2 to 2010-06-01 hour 1 interval 12
