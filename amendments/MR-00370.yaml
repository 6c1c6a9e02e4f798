format: 2
id: MR-00370
title: Replacement bids for constrained-on withdrawals
subject: Settlements
status: approved
effective: 2010-12-01
assumed: MR-00393 gives the month, December 2010. The day is assumed.
not_before: 2010-12-01
explanation: >-
  A load or exporter with a deeply negative bid could earn a large credit by being constrained on. The IESO may count
  such a bid at a replacement price, which it sets in a market manual so that it can be changed quickly. This
  amendment's own text is not among the sources: it is rebuilt from MR-00393.
changes:
  - set: export_replacement_bid
    description: The replacement price for an exporter's bid.
    unit: $/MWh
    value: -125
    assumed: The manual's value is not in the sources.
  - set: load_replacement_bid
    description: The replacement price for a dispatchable load's bid.
    unit: $/MWh
    value: -50
    assumed: The manual's value is not in the sources.

  - insert: replacement-bid
    section: Ch.9 s.3.5.6A
    title: Very low bids are replaced
    text: >-
      For the credit in [[congestion-credit]], a bid of a dispatchable load or an exporter that is below both the price
      in [[replacement-bid-prices]] and the market price is counted at the lesser of those two.
    sources: {MR-00393: [3.5.6A, 3.5.6A.1, 3.5.6A.2, 3.5.6A.3]}
    defines:
      adjusted_bid:
        when: bid_price < replacement_bid and bid_price < EMP[zone = points.zone]
        formula: min(replacement_bid, EMP[zone = points.zone])
    examples:
      - title: A load constrained on at a bid of -2000 is paid as if it had bid -50
        period: 2010-12-01
        given:
          points: |
            point,kind,zone
            M1,dispatchable,ON
          prices: |
            hour,zone,price
            1,ON,30
          bids: |
            hour,participant,point,price,quantity
            1,MILL,M1,-2000,10
          schedules: |
            hour,participant,point,market,dispatch
            1,MILL,M1,0,10
        expect:
          CMSC_withdrawal: |
            participant,hour,value
            MILL,1,800.00

  - insert: replacement-bid-prices
    section: Ch.9 s.3.5.6A.2
    title: The replacement prices
    text: The market manual sets one replacement price for exporters and another for dispatchable loads.
    sources: {MR-00393: [3.5.6A.2]}
    defines:
      replacement_bid:
        description: The replacement price at a point.
        per: [point]
        unit: $/MWh
        formula: if(points.kind == "intertie", export_replacement_bid, load_replacement_bid)
    examples:
      - title: Each kind of point has its own
        period: 2010-12-01
        given:
          points: |
            point,kind,zone
            M1,dispatchable,ON
            X1,intertie,NY
        expect:
          replacement_bid: |
            point,value
            M1,-50
            X1,-125
