format: 2
id: MR-00276
title: Transmission rights in a day-ahead market
subject: Day-ahead market
status: proposed
history:
  - {version: 1.0, date: 2004-09-30, reason: Drafted for the Technical Panel}
  - {version: 2.0, date: 2004-10-07, reason: Revised and published for comment}
  - {version: 3.0, date: 2004-11-09, reason: Put to the Technical Panel's vote}
  - {version: 4.0, date: 2004-11-16, reason: Recommended by the Technical Panel and sent to the Board}
explanation: |
  With a day-ahead market most trade, and so most congestion rent, would move out of real time. Rights would then have to be paid at day-ahead prices, or the clearing account would run short.

  Rights are sold up to a year ahead, so the change has two dates. New reports start when the day-ahead market does. Payments switch, and the old reports stop, on a cutover date that the Board sets. How many rights are offered, and how they are bought, does not change.
decision: No approval is shown, and that day-ahead market did not proceed.
defects:
  - The header lists s.4.12.1.17 where s.4.12.1.7 is meant.
  - The summary cites s.4.91.1 where s.4.19.1 is meant.

events:
  dam_commencement:
    description: The day-ahead market proposed in 2004 opens
  tr_dam_cutover:
    description: Rights start to be paid at that market's prices

changes:
  - insert: day-ahead-payout
    section: Ch.8 s.4.4.1A
    title: Rights paid at day-ahead prices
    text: >-
      From a date that the Board or its delegate sets, [[payout-rate]] ceases and, subject to [[day-ahead-outage]], a
      right earns the day-ahead price of its withdrawal zone less that of its injection zone, and never less than zero.
    sources: {MR-00276: [4.4.1A]}
  - amend: day-ahead-payout
    based_on: MR-00276
    effective: tr_dam_cutover
    assumed: The source points to Ch.9 s.3.6A.1, which is not among the sources. The real-time formula is kept.
    defines:
      payout_rate:
        formula: max(0, dam_prices.price[zone = withdrawal] - dam_prices.price[zone = injection])
    checks:
      day-ahead-price-is-within-the-maximum:
        guards: payout_rate
        for_each: dam_prices
        require: abs(dam_prices.price) <= MMCP
        severity: warning
        message: the price is beyond the maximum market clearing price
        hint: Check that it is not a placeholder or in another unit. It is used as given.
    examples:
      - title: Real-time prices are no longer needed
        period: 2006-06-15
        given:
          rights: &rights |
            right,participant,injection,withdrawal,start,end,quantity
            R1,HOLDER,ON,NY,2006-06-01,2006-06-30,10
          dam_prices: &prices |
            hour,zone,price
            1..24,ON,30
            1..2,NY,33
            3..24,NY,28
        expect:
          TRSC: |
            participant,hour,value
            HOLDER,1..2,30.00
  - amend: payout-rate
    based_on: baseline
    effective: tr_dam_cutover
    text: Intentionally left blank.
    remove: [defines, assumed, examples]

  - insert: day-ahead-outage
    section: Ch.8 s.4.4.2A
    title: Rights during a day-ahead outage
    text: >-
      From the date in [[day-ahead-payout]], [[payout-during-outage]] ceases, and no hour is paid in which an outage takes
      the path's day-ahead capability to zero.
    sources: {MR-00276: [4.4.2A]}
  - amend: day-ahead-outage
    based_on: MR-00276
    effective: tr_dam_cutover
    defines:
      unpaid_hour:
        formula: listed(outages[market = "day_ahead"])
    examples:
      - title: Even the first hour is unpaid, and a real-time outage plays no part
        period: 2006-06-15
        given:
          rights: *rights
          dam_prices: *prices
          outages: |
            hour,injection,withdrawal,market
            1,ON,NY,day_ahead
            1..2,ON,NY,real_time
        expect:
          TRSC: |
            participant,hour,value
            HOLDER,2,30.00
  - amend: payout-during-outage
    based_on: baseline
    effective: tr_dam_cutover
    text: Intentionally left blank.
    remove: [defines, examples]

  - amend: report-projected-prices
    based_on: baseline
    text: Each zone's last projected price for every hour of the past twelve months.
  - amend: report-clearing-prices
    based_on: baseline
    text: The clearing price of every right sold in the past eighteen months.
  - insert: report-day-ahead-prices
    effective: dam_commencement
    section: Ch.8 s.4.12.1.1A
    title: Report of day-ahead prices
    text: >-
      Each zone's price from pass 5 of the day-ahead calculation for every hour of the past twelve months, or since that
      market opened if that is shorter.
    sources: {MR-00276: [4.12.1.1A]}
  - insert: report-day-ahead-schedules
    effective: dam_commencement
    section: Ch.8 s.4.12.1.3A
    title: Report of day-ahead schedules
    text: >-
      The energy and operating reserve scheduled day-ahead on each interconnection, constrained and unconstrained, in the
      past twelve months, or since that market opened if that is shorter.
    sources: {MR-00276: [4.12.1.3A]}
  - insert: report-day-ahead-capability
    effective: dam_commencement
    section: Ch.8 s.4.12.1.4A
    title: Report of day-ahead capability
    text: >-
      Each interconnection's day-ahead transfer capability for every hour of the past twelve months, or since that market
      opened if that is shorter.
    sources: {MR-00276: [4.12.1.4A]}
  - insert: real-time-reports-end
    section: Ch.8 s.4.12.1.7
    title: The real-time reports end
    text: The reports of projected prices, flows and real-time capability end on the date in [[day-ahead-payout]].
    sources: {MR-00276: [4.12.1.7]}
  - {repeal: report-projected-prices, based_on: MR-00276, effective: tr_dam_cutover}
  - {repeal: report-flows, based_on: baseline, effective: tr_dam_cutover}
  - {repeal: report-capability, based_on: baseline, effective: tr_dam_cutover}

  - amend: account-payouts
    based_on: baseline
    text: The account is debited with the payments to holders under [[payout-rate]] or [[day-ahead-payout]].
  - amend: payout-settlement
    based_on: baseline
    text: Payments to holders under [[payout-rate]] or [[day-ahead-payout]] are invoiced and paid under Ch.9 s.6.
  - amend: payout-funding
    based_on: baseline
    text: >-
      Payments to holders under [[payout-rate]] or [[day-ahead-payout]] come from the clearing account. What a period's
      payments need beyond all its funds is borrowed for the short term. Interest is added to the borrowing and recovered
      with it.
  - amend: rent-surplus
    based_on: baseline
    text: >-
      Rent beyond a period's payments under [[payout-rate]] or [[day-ahead-payout]] goes first to repay borrowing. Second,
      subject to [[untraced-participants]], it reimburses the participants charged under [[recovery-shares]], in
      proportion and never beyond what each paid. Third it refills the reserve of [[account-reserve]]. The rest stays in
      the account.
