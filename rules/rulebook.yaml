format: 2
title: Ontario exports and transmission rights
description: >-
  A reconstruction, with stated assumptions, of the rules of Ontario's electricity market for exports and
  transmission rights. It is not IESO's official text, and its results are not IESO's statements. Time is Eastern
  Standard Time all year. A positive amount is a credit to the participant.
start: 2002-05-01

calendar:
  interval_minutes: 5
  spread: [MWh, $]

units:
  $: base
  MW: base
  MWh: MW*h
  # For data files. The rules themselves use only the three above.
  kW: 0.001 MW
  kWh: kW*h
  CAD: $
  cent: 0.01 $

party: participant
positive: {$: credit}

chapters:
  Ch.8: Chapter 8, Financial markets
  Ch.9: Chapter 9, Settlements and billing
  Manual: Market manual, Rights offered

sources:
  MR-00276: IESO market rule amendment proposal MR-00276-R00, DAM Financial Transmission Rights (2004)
  MR-00393: IESO market rule amendment MR-00393, Limiting Payments to Exports during Negative Prices (2012)
  MR-00443: IESO market rule amendment proposal MR-00443-R00, Transmission Rights Clearing Account Disbursements (2020)
  Renewed Chapter 8: IESO market rules after Market Renewal, Chapter 8 s.3.16 to s.3.20 and Appendix 8.1
  Confidence level paper: IESO's plan for the revised transmission rights confidence level (2014)

dimensions:
  participant: {description: A market participant.}
  seller: {same_as: participant, description: The participant who sells under a contract.}
  buyer: {same_as: participant, description: The participant who buys under a contract.}
  group: {description: Participants who share their offer guarantees.}
  point: {listed_in: points, description: A metering point.}
  zone: {description: A price zone. Ontario is ON.}
  injection: {same_as: zone, description: The zone where a path starts.}
  withdrawal: {same_as: zone, description: The zone where a path ends.}
  right: {description: A holding of transmission rights.}
  market: {choices: [real_time, day_ahead], description: The market that an outage affects.}
  charge_type: {description: The number of a charge on an invoice.}
  bid_price: {column: price, unit: $/MWh, decimals: 6, description: The price of a step in an energy bid.}
  auction: {description: An auction of transmission rights.}
  start_month: {unit: 1, decimals: 0, description: "The month in which long-term rights start: 1, 4, 7 or 10."}

# How equations print names. The first group follows the sources; the other letters and words are our own.
symbols:
  participant: k
  point: m
  hour: h
  interval: t
  seller: s
  buyer: b
  contracts.quantity: BCQ
  transmission_charges.amount: TD
  charge_type: c
  X: X
  TRCAD_L: TRCAD_L
  TRCAD_E: TRCAD_E
  TRCAR_L: TRCAR_L
  TRCAR_E: TRCAR_E

  date: d
  period: p
  zone: z
  injection: i
  withdrawal: w
  group: g
  right: r
  auction: a
  round: n
  start_month: j
  bid_price: B
  tr_price: P
  points.kind: kind
  points.zone: zone
  affiliates.group: group

parameters:
  MMCP:
    description: The maximum market clearing price. An input price beyond it, of either sign, draws a warning.
    unit: $/MWh
    value: 2000
  reserve_threshold:
    description: The balance that the clearing account must keep.
    unit: $
    value: 20000000
    assumed: The sources give this figure in 2014 and 2020. It is taken to hold before, between and after.

tables:
  points:
    description: Each metering point, its kind and its zone.
    keys: [point]
    columns:
      kind: {choices: [dispatchable, non_dispatchable, intertie, linked_wheel]}
      zone: {dimension: zone}
  prices:
    description: Real-time prices.
    keys: [interval, zone]
    columns:
      price: {unit: $/MWh, decimals: 6, absent: error}
  meter:
    description: Energy at each point. At an intertie, the schedule.
    keys: [interval, participant, point]
    series: point
    columns:
      injected: {unit: MWh, decimals: 6, absent: zero, min: 0}
      withdrawn: {unit: MWh, decimals: 6, absent: zero, min: 0}
  contracts:
    description: Physical bilateral contracts.
    keys: [interval, seller, buyer, point]
    optional: true
    columns:
      quantity: {unit: MWh, decimals: 6, absent: zero, min: 0}
  bids:
    description: Bids to withdraw energy.
    keys: [hour, participant, point, bid_price]
    columns:
      quantity: {unit: MW, decimals: 6, absent: zero, min: 0, description: Cumulative from the highest price down.}
  schedules:
    description: Scheduled withdrawals.
    keys: [interval, participant, point]
    columns:
      market: {unit: MW, decimals: 6, absent: zero, min: 0, description: As if the grid had no limits.}
      dispatch: {unit: MW, decimals: 6, absent: zero, min: 0, description: Within the grid's limits.}
  guarantees:
    description: Intertie offer guarantees.
    keys: [hour, participant]
    columns:
      credit: {unit: $, decimals: 2, absent: zero}
      quantity: {unit: MWh, decimals: 6, absent: zero, description: The energy imported under the guarantee.}
  affiliates:
    description: Participants found to share their guarantees.
    keys: [participant]
    optional: true
    columns:
      group: {dimension: group}
  rights:
    description: Transmission rights held.
    keys: [right]
    columns:
      participant: {dimension: participant}
      injection: {dimension: zone}
      withdrawal: {dimension: zone}
      start: {type: date, description: The first day.}
      end: {type: date, not_before: start, description: The last day.}
      quantity: {unit: MW, decimals: 3, absent: zero, min: 0}
  outages:
    description: A row for each hour in any part of which an outage took a path's capability to zero.
    keys: [hour, injection, withdrawal, market]
    optional: true
  dam_prices:
    description: Day-ahead prices.
    keys: [hour, zone]
    columns:
      price: {unit: $/MWh, decimals: 6, absent: error}
  disbursements:
    description: What the Board orders paid out of the clearing account, with the first and last periods of two windows.
    keys: [period]
    sparse: true
    columns:
      amount: {unit: $, decimals: 2, absent: zero, min: 0}
      volumes_from: {type: period}
      volumes_to: {type: period, not_before: volumes_from}
      charges_from: {type: period, optional: true}
      charges_to: {type: period, optional: true, not_before: charges_from}
  recoveries:
    description: Borrowing, with its interest, that is recovered from participants.
    keys: [period]
    sparse: true
    columns:
      amount: {unit: $, decimals: 2, absent: zero, min: 0}
  auction_results:
    description: The money from each auction held before Market Renewal.
    keys: [period, auction]
    sparse: true
    columns:
      purchases: {unit: $, decimals: 2, absent: zero, min: 0, description: Received from buyers.}
      resales: {unit: $, decimals: 2, absent: zero, min: 0, description: Owed to holders who resold rights.}
      forfeits: {unit: $, decimals: 2, absent: zero, min: 0, description: Deposits forfeited by defaulters.}
  interest:
    description: Interest on the clearing account's borrowing.
    keys: [period]
    optional: true
    columns:
      amount: {unit: $, decimals: 2, absent: zero, min: 0}
  untraced:
    description: Participants due a reimbursement who cannot be found.
    keys: [period, participant]
    optional: true
  account_position:
    description: The clearing account at the close of a period. Later periods are worked out from it.
    keys: [period]
    columns:
      balance: {unit: $, decimals: 2, absent: error, min: 0}
      borrowed: {unit: $, decimals: 2, absent: error, min: 0}
  account_debts:
    description: What the account owes for past recoveries at the close of a period in account_position.
    keys: [period, participant]
    optional: true
    columns:
      amount: {unit: $, decimals: 2, absent: zero, min: 0}
  paths:
    description: The paths on which rights are offered.
    keys: [injection, withdrawal]
    columns:
      summer_base: {unit: MW, decimals: 0, absent: error, min: 0, description: The base quantity before the 2014 plan.}
      winter_base: {unit: MW, decimals: 0, absent: error, min: 0, optional: true}
      summer_ATC: {unit: MW, decimals: 0, absent: error, min: 0, optional: true, description: Available transfer capability.}
  capabilities:
    description: What a path is expected to carry, less margins, for rights that start in a period.
    keys: [period, injection, withdrawal]
    known_in: paths
    columns:
      long_term: {unit: MW, decimals: 0, absent: error, min: 0, description: Allowing for outages of over 30 days.}
      short_term: {unit: MW, decimals: 0, absent: error, min: 0, description: Allowing for outages of over 7 days.}
      constrained:
        {unit: MW, decimals: 0, absent: error, min: 0, optional: true, description: Allowing for limits away from the tie line.}
  stabilization:
    description: The figures behind short-term offers before the 2014 plan.
    keys: [period, injection, withdrawal]
    known_in: paths
    columns:
      season: {choices: [summer, winter]}
      increments: {unit: MW, decimals: 0, absent: error, description: The total added to steady the account.}
      all_in_service: {unit: MW, decimals: 0, absent: error, min: 0, description: Capability with no outage.}
  long_term_position:
    description: The long-term rights valid in a period, by the month they started. Later periods are worked out from it.
    keys: [period, injection, withdrawal, start_month]
    known_in: paths
    columns:
      quantity: {unit: MW, decimals: 0, absent: zero, min: 0}

demo:
  - title: A floor under the price of exports
    period: 2012-09-30..2012-10-01
    only: [NEMSC, CMSC_withdrawal, IOG_offset]
    amendment: MR-00393
  - title: Very low bids replaced
    period: 2010-11-30..2010-12-01
    only: [CMSC_withdrawal]
    amendment: MR-00370
  - title: Rights paid at day-ahead prices, had the proposal gone ahead
    period: 2012-09-30..2012-10-01
    only: [TRSC]
    amendment: MR-00276@2012-10-01
  - title: Fewer rights offered
    period: 2014-10
    only: [TR_long_term_offer, TR_short_term_offer]
    amendment: TR-CONFIDENCE
  - title: Disbursements shared by transmission charges
    period: 2021-05
    only: [TRCAC]
    amendment: MR-00443
  - title: Rights in the day-ahead market
    period: 2025-05-01
    only: [TRSC]
    amendment: RENEWAL
  - title: Every output of a month before Market Renewal
    period: 2012-10
  - title: Every output of a month after it
    period: 2025-06
