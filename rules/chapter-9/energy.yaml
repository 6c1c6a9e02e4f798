provisions:
  - id: net-energy-credit
    section: Ch.9 s.3.3.2
    title: The net energy market settlement credit
    text: >-
      For each hour a participant is credited for the energy it injects and charged for the energy it withdraws, added
      up over its points and the hour's intervals, together with its contracts under [[contract-settlement]]. The prices
      are those of [[energy-at-market-price]] and [[energy-at-hourly-price]]. Where Ch.8 s.2.1.2 applies, s.3.3.1 has the
      credit follow it too. That section is not in the sources.
    sources: {MR-00393: [3.3.1, 3.3.2, 3.3.3]}
    defines:
      NEMSC:
        description: Net energy market settlement credit
        per: [participant, hour]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: >-
          sum(injection_price * AQEI - withdrawal_price * AQEW, over = [point, interval])
          + sum(contract_credit, over = [point, interval])
      injection_price:
        description: The price paid for energy injected at a point.
        per: [point, interval]
        unit: $/MWh
      withdrawal_price:
        description: The price charged for energy withdrawn at a point.
        per: [point, interval]
        unit: $/MWh
    examples:
      - title: Two half cents are added before they are rounded
        period: 2010-06-01
        given:
          points: |
            point,kind,zone
            G1,dispatchable,ON
            G2,dispatchable,ON
          prices: |
            hour,zone,price
            1,ON,10.01
          meter: |
            hour,interval,participant,point,injected,withdrawn
            1,1,GEN,G1,0.5,0
            1,2,GEN,G2,0.5,0
        expect:
          NEMSC: |
            participant,hour,value
            GEN,1,10.01

  - id: energy-at-market-price
    section: Ch.9 s.3.3.2.1
    title: Energy settled at the five-minute price
    text: Energy at a dispatchable facility or an intertie is settled at the five-minute price of its zone.
    sources: {MR-00393: [3.3.2.1]}
    defines:
      injection_price:
        when: points.kind != "non_dispatchable"
        formula: EMP[zone = points.zone]
      withdrawal_price:
        when: points.kind in ["dispatchable", "linked_wheel"] or points.kind == "intertie"
        formula: EMP[zone = points.zone]
    examples:
      - title: An exporter is paid to take energy at a negative price
        period: 2010-06-01
        given:
          points: |
            point,kind,zone
            X1,intertie,NY
          prices: |
            hour,zone,price
            1,NY,-50
          meter: |
            hour,participant,point,injected,withdrawn
            1,TRADER,X1,0,100
        expect:
          NEMSC: |
            participant,hour,value
            TRADER,1,5000.00

  - id: energy-at-hourly-price
    section: Ch.9 s.3.3.2.2
    title: Energy settled at the hourly price
    text: >-
      Energy at a facility that is not dispatched (a non-dispatchable load, or a self-scheduling, transitional or
      intermittent generator) is settled at the hourly price of [[hourly-price]].
    sources: {MR-00393: [3.3.2.2]}
    defines:
      injection_price:
        when: points.kind == "non_dispatchable"
        formula: HOEP
      withdrawal_price:
        when: points.kind == "non_dispatchable"
        formula: HOEP
    examples:
      - title: A town pays the hourly price on its net withdrawal
        period: 2010-06-01
        given:
          points: |
            point,kind,zone
            T1,non_dispatchable,ON
          prices: |
            hour,zone,price
            1,ON,31.255
          meter: |
            hour,participant,point,injected,withdrawn
            1,TOWN,T1,2,12
        expect:
          NEMSC: |
            participant,hour,value
            TOWN,1,-312.60

  - id: contract-settlement
    section: Ch.9 s.3.3.2 (contracts)
    title: Physical bilateral contracts
    text: >-
      A contract credits its buyer as if the buyer had injected the energy at the contract's point, and debits its seller
      at the five-minute price there.
    assumed: Both s.3.3.2.1 and s.3.3.2.2 seem to debit the seller. It is debited once.
    sources: {MR-00393: [3.3.2.1, 3.3.2.2]}
    defines:
      contract_credit:
        description: The value of energy bought under contracts, less that of energy sold.
        per: [participant, point, interval]
        unit: $
        formula: >-
          injection_price * sum(contracts.quantity[buyer = participant], over = seller)
          - EMP[zone = points.zone] * sum(contracts.quantity[seller = participant], over = buyer)
    examples:
      - title: At a non-dispatchable point the two sides have different prices
        period: 2010-06-01
        given:
          points: |
            point,kind,zone
            T1,non_dispatchable,ON
          prices: |
            hour,interval,zone,price
            1,1,ON,50
          HOEP: |
            hour,HOEP
            1,40
          meter: |
            hour,participant,point,injected,withdrawn
          contracts: |
            hour,interval,seller,buyer,point,quantity
            1,1,GEN,TOWN,T1,3
        expect:
          NEMSC: |
            participant,hour,value
            TOWN,1,120.00
            GEN,1,-150.00
