# yaml-language-server: $schema=../.schemas/draft.json
# The rules in force on 2013-01-01. Edit them, then run: inforce draft DOUBLE
# Add a provision to insert it, and delete one to repeal it. To end one edit early, give it 'ends: DATE'.
format: 1
id: DOUBLE
title: DOUBLE
effective: 2013-01-01
# explanation: Why the rules should change.

# Which draft this is, and what was written out. Leave these two lines as they are.
# Serial: 1f852ac3
started: {date: 2013-01-01, parameters: {MMCP: add402ba, reserve_threshold: e2c8774f, export_replacement_bid: 46e70b90, load_replacement_bid: 7acb04f7, export_floor: 99042e62}, provisions: {net-energy-credit: aa5d2654}}

parameters:
  MMCP:
    description: The maximum market clearing price. Input prices are not checked against it.
    unit: $/MWh
    value: 3000
  reserve_threshold:
    description: The balance that the clearing account must keep.
    unit: $
    value: 20000000
  export_replacement_bid:
    description: The replacement price for an exporter's bid.
    unit: $/MWh
    value: -125
    assumed: The manual's value is not in the sources.
  load_replacement_bid:
    description: The replacement price for a dispatchable load's bid.
    unit: $/MWh
    value: -50
    assumed: The manual's value is not in the sources.
  export_floor:
    description: The floor under the price of exports.
    unit: $/MWh
    value: -4.00
    assumed: The manual's value is not in the sources, only its aim of a net $0 after fees.

provisions:
  - id: net-energy-credit
    section: Ch.9 s.3.3.2
    title: The net energy market settlement credit
    text: >-
      For each hour a participant is credited for the energy it injects and charged for the energy it withdraws, added
      up over its points and the hour's intervals, together with its contracts under [[contract-settlement]]. The prices
      are those of [[energy-at-market-price]] and [[energy-at-hourly-price]].
    sources: {MR-00393: [3.3.1, 3.3.2, 3.3.3]}
    defines:
      NEMSC:
        description: Net energy market settlement credit
        per: [participant, hour]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: >-
          sum(2 * injection_price * AQEI - withdrawal_price * AQEW, over = [point, interval]) + sum(contract_credit, over =
          [point, interval])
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
