format: 2
id: MR-00393
title: Limiting payments to exports during negative prices
subject: Settlements
status: approved
published: 2012-09-07
effective: 2012-10-01
history:
  - {version: 1.0, date: 2012-07-10, reason: Drafted for the Technical Panel}
  - {version: 2.0, date: 2012-07-25, reason: Published for comment}
  - {version: 3.0, date: 2012-08-14, reason: Put to the Technical Panel's vote}
  - {version: 4.0, date: 2012-08-27, reason: Sent to the Board}
  - {version: 5.0, date: 2012-09-07, reason: Approved by the Board}
explanation: |
  When a zone's price is negative, an exporter is paid to take energy. This amendment puts a floor under the price of an export unless the intertie is import congested. The floor is meant to leave the exporter at about $0 after uplifts and fees, and lasts until variable and nuclear generators have floors on their offers (MR-00381-R03).

  Congestion credits follow suit, so that being constrained on or off is worth no more than exporting at the floor. An export settled at the floor no longer cancels an import's offer guarantee.
decision: The Board approved it so that the IESO can limit the price of exports at negative prices where imports are not congested.
defects:
  - IESO lists an urgent correction to s.3.3.2.1A, MR-00398, on 2012-09-27. Its text was not found.

events:
  offer_floors:
    description: Offer floors for variable and nuclear generators end the export floor
    date: 2013-09-11
    assumed: Wind dispatch was scheduled for that day. Prices suggest that February 2013 is also arguable.
    not_before: 2013-02-01

changes:
  - set: export_floor
    description: The floor under the price of exports.
    unit: $/MWh
    value: -4.00
    assumed: The manual's value is not in the sources, only its aim of a net $0 after fees.

  - insert: settlement-floor
    section: Ch.9 s.3.1.3 (X)
    title: The settlement floor price
    text: The market manual sets a floor price for energy at interties, until generators' offers have floors.
    sources: {MR-00393: [3.1.3]}
    defines:
      X:
        description: The settlement floor price.
        per: []
        unit: $/MWh
        formula: export_floor
    examples:
      - title: The floor on the last day before offer floors
        period: 2013-09-10
        expect:
          X: |
            value
            -4

  - amend: settlement-floor
    based_on: MR-00393
    effective: offer_floors
    text: Now that generators' offers have floors, the floor price for energy at interties is the lowest market price.
    assumed: The source names MMCP as the floor. As a floor it can only be meant with a minus sign.
    defines:
      X:
        formula: -MMCP
    examples:
      - title: The floor on the first day of offer floors
        period: 2013-09-11
        expect:
          X: |
            value
            -2000

  - amend: energy-at-market-price
    based_on: baseline
    text: >-
      Energy at a dispatchable facility or an intertie is settled at the five-minute price of its zone. For a withdrawal
      at an intertie this holds only in a linked wheel, or while the intertie is import congested.
    defines:
      withdrawal_price:
        when: points.kind in ["dispatchable", "linked_wheel"] or (points.kind == "intertie" and ICP[zone = points.zone] < 0)
    examples:
      - title: A linked wheel, an import, and an export against import congestion keep the market price
        period: 2012-10-01
        given:
          points: &points |
            point,kind,zone
            X1,intertie,NY
            W1,linked_wheel,NY
          prices: &prices |
            hour,zone,price
            1..2,ON,-50
            1,NY,-50
            2,NY,-60
          meter: |
            hour,participant,point,injected,withdrawn
            1,WHEELER,W1,0,10
            1,IMPORTER,X1,10,0
            2,EXPORTER,X1,0,10
        expect:
          NEMSC: |
            participant,hour,value
            WHEELER,1,500.00
            IMPORTER,1,-500.00
            EXPORTER,2,600.00

  - insert: export-floor
    section: Ch.9 s.3.3.2.1A
    title: Exports settled at no less than the floor
    text: >-
      While an intertie is not import congested, an export there is settled at the greater of the five-minute price and
      the floor price in [[settlement-floor]].
    assumed: >-
      The source gives three conditions: ICP < 0 in its lead-in, ICP > 0 in its where-clause, and not import congested in
      its summary. The last, ICP >= 0, is used. Contracts stay at the market price.
    defects:
      - The lead-in repeats the condition of s.3.3.2.1, and the where-clause leaves out an ICP of exactly zero.
      - The formula lacks the minus sign of a withdrawal.
    sources: {MR-00393: [3.3.2.1A]}
    defines:
      withdrawal_price:
        when: points.kind == "intertie" and ICP[zone = points.zone] >= 0
        formula: max(X, EMP[zone = points.zone])
    examples:
      - title: With an ICP of exactly zero, an export at -50 is paid 4
        period: 2012-10-01
        given:
          points: *points
          prices: *prices
          meter: |
            hour,participant,point,injected,withdrawn
            1,EXPORTER,X1,0,100
        expect:
          NEMSC: |
            participant,hour,value
            EXPORTER,1,400.00

  - amend: replacement-bid-prices
    based_on: any
    ends: offer_floors
    text: The replacement price for exporters is the export floor. The market manual sets another for dispatchable loads.
    assumed: Only the amendment's discussion proposes this. The manual that would adopt it is not in the sources.
    defines:
      replacement_bid:
        formula: if(points.kind == "intertie", export_floor, load_replacement_bid)
    examples:
      - title: An exporter's replacement price follows the floor
        period: 2012-10-01
        given:
          points: *points
        expect:
          replacement_bid: |
            point,value
            X1,-4

  - insert: constrained-off-exports
    section: Ch.9 s.3.5.6F
    title: Export bids while prices are negative
    text: >-
      For the credit in [[congestion-credit]], while the price at an intertie is negative and imports are not congested,
      an export bid above that price is lowered by what the floor in [[settlement-floor]] adds to it, though not below
      the price.
    assumed: >-
      The manual's price is not in the sources. This one leaves a constrained-off export what it would have earned at the
      floor.
    sources: {MR-00393: [3.5.6F, 3.5.6F.1, 3.5.6F.2]}
    defines:
      adjusted_bid:
        when: >-
          points.kind == "intertie" and EMP[zone = points.zone] < 0 and ICP[zone = points.zone] >= 0
          and bid_price > EMP[zone = points.zone]
        formula: >-
          max(EMP[zone = points.zone], bid_price - (max(X, EMP[zone = points.zone]) - EMP[zone = points.zone]))
    examples:
      - title: An export bid at 10 and constrained off earns 14, not 60
        period: 2012-10-01
        given:
          points: *points
          prices: *prices
          bids: |
            hour,participant,point,price,quantity
            1,EXPORTER,X1,10,100
          schedules: |
            hour,participant,point,market,dispatch
            1,EXPORTER,X1,100,0
        expect:
          CMSC_withdrawal: |
            participant,hour,value
            EXPORTER,1,1400.00

  - amend: guarantee-offsetting-exports
    based_on: baseline
    text: >-
      An intertie offer guarantee is taken back under [[guarantee-offset]] where the importer, or a participant that the
      market assessment unit finds it shares the guarantee with, also has an export scheduled at the same time. This
      includes an import carried from the schedule of record into real time. An export settled at the floor under
      [[export-floor]] does not count. A participant may dispute such a finding under Chapter 3.
    defines:
      offsetting_exports:
        formula: >-
          sum(AQEW, over = [point, interval],
          where = points.kind == "intertie" and withdrawal_price <= EMP[zone = points.zone])
    examples:
      - title: An export at the floor leaves the guarantee whole
        period: 2012-10-01
        given:
          points: *points
          prices: *prices
          guarantees: |
            hour,participant,credit,quantity
            1..2,TRADER,100,50
          meter: |
            hour,participant,point,injected,withdrawn
            1..2,TRADER,X1,50,20
        expect:
          IOG_offset: |
            participant,hour,value
            TRADER,2,-40.00
