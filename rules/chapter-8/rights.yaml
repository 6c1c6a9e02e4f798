provisions:
  - id: rights-payment
    section: Ch.8 s.4.4
    title: Payments to holders of transmission rights
    text: >-
      For each hour the holder of a transmission right is paid the rate for its path, times the number of rights held,
      unless an outage leaves the hour unpaid.
    sources: {MR-00276: [4.4, 4.4.1.2, 4.4.3]}
    defines:
      TRSC:
        description: Transmission rights settlement credit
        per: [participant, hour]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: sum(path_payout, over = [injection, withdrawal])
      path_payout:
        description: What a holder is owed on one path.
        per: [participant, injection, withdrawal, hour]
        unit: $
        formula: rights_held * if(unpaid_hour, 0, payout_rate) * duration(hour)
      rights_held:
        description: The rights on a path that are valid on a day.
        per: [participant, injection, withdrawal, date]
        unit: MW
        formula: >-
          sum(rights.quantity, over = right, where = rights.participant == participant
          and rights.injection == injection and rights.withdrawal == withdrawal
          and rights.start <= date and date <= rights.end)
      payout_rate:
        description: What one right earns.
        per: [injection, withdrawal, hour]
        unit: $/MWh
      unpaid_hour:
        description: Whether an outage leaves the hour unpaid.
        per: [injection, withdrawal, hour]
        unit: condition
    examples:
      - title: A right is paid on its last day, and one that has ended is not
        period: 2010-06-30
        given:
          rights: |
            right,participant,injection,withdrawal,start,end,quantity
            R1,HOLDER,ON,NY,2010-06-01,2010-06-30,10
            R2,HOLDER,ON,NY,2010-06-01,2010-06-29,99
        expect:
          rights_held: |
            participant,value
            HOLDER,10

  - id: payout-rate
    section: Ch.8 s.4.4.1
    title: The rate paid on a right
    text: >-
      Subject to [[payout-during-outage]], a right earns the real-time price of its withdrawal zone less that of its
      injection zone, and never less than zero.
    assumed: The sources do not define a zone's settlement price. It is the unrounded mean of the zone's twelve prices.
    sources: {MR-00276: [4.4.1, 4.4.1.1]}
    defines:
      payout_rate:
        formula: max(0, settlement_price[zone = withdrawal] - settlement_price[zone = injection])
      settlement_price:
        description: A zone's price for settling rights.
        per: [zone, hour]
        unit: $/MWh
        formula: mean(EMP, over = interval)
    examples:
      - title: A right pays in its own direction only
        period: 2010-06-01
        given:
          rights: |
            right,participant,injection,withdrawal,start,end,quantity
            R1,OUT,ON,NY,2010-06-01,2010-06-30,10
            R2,IN,NY,ON,2010-06-01,2010-06-30,10
          prices: |
            hour,zone,price
            1..24,ON,30
            1,NY,42.5
            2,NY,29
            3..24,NY,30
        expect:
          TRSC: |
            participant,hour,value
            OUT,1,125.00
            IN,2,10.00

  - id: payout-during-outage
    section: Ch.8 s.4.4.2
    title: Rights during an outage
    text: >-
      When an outage takes a path's capability to zero, the first hour is paid under [[payout-rate]]. The hours after it
      are unpaid, up to and including the one in which capability returns.
    sources: {MR-00276: [4.4.2, 4.4.2.1, 4.4.2.2]}
    defines:
      unpaid_hour:
        formula: listed(outages[market = "real_time"]) and listed(previous(outages[market = "real_time"]))
    examples:
      - title: An outage that began the month before is unpaid from the first hour
        period: 2010-06-01
        given:
          rights: |
            right,participant,injection,withdrawal,start,end,quantity
            R1,HOLDER,ON,NY,2010-06-01,2010-06-30,10
          prices: |
            hour,zone,price
            1..24,ON,30
            1..4,NY,31
            5..24,NY,30
          outages: |
            date,hour,injection,withdrawal,market
            2010-05-31,24,ON,NY,real_time
            2010-06-01,1,ON,NY,real_time
            2010-06-01,3..4,ON,NY,real_time
        expect:
          TRSC: |
            participant,hour,value
            HOLDER,2,10.00
            HOLDER,3,10.00
