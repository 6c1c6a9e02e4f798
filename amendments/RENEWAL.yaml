format: 2
id: RENEWAL
title: Market Renewal
subject: Day-ahead market
status: approved
effective: 2025-05-01
supersedes: [MR-00276]
explanation: |
  Market Renewal brought a day-ahead market and replaced the real-time energy rules. Rights are now paid, and congestion rent is collected, on the external congestion in day-ahead prices. Chapter 8 s.4 became s.3, though not one to one, and rights can no longer be resold at auction.

  The sources hold only the end of the renewed s.3 and its Appendix 8.1, the auction. The renewed energy rules are not among them, so this rulebook settles no energy from this date.

dimensions:
  round: {description: A round of an auction.}
  tr_price: {column: price, unit: $/MW, decimals: 6, description: The price of a lamination in a bid for rights.}

tables:
  dam_external_congestion:
    description: The part of an intertie's day-ahead price that its own congestion causes.
    keys: [hour, zone]
    optional: true
    columns:
      price: {unit: $/MWh, decimals: 6, absent: error, description: Above zero when exports are congested.}
  dam_schedules:
    description: Day-ahead schedules at the interties.
    keys: [hour, participant, zone]
    columns:
      injected: {unit: MWh, decimals: 6, absent: zero, min: 0}
      withdrawn: {unit: MWh, decimals: 6, absent: zero, min: 0}
  tr_offers:
    description: The rights available on each path in each round.
    keys: [auction, round, injection, withdrawal]
    columns:
      date: {type: date, description: The day of the round. It picks the rules.}
      available: {unit: MW, decimals: 6, absent: error, min: 0}
  tr_bids:
    description: Bids for rights.
    keys: [auction, round, injection, withdrawal, participant, tr_price]
    known_in: tr_offers
    columns:
      quantity: {unit: MW, decimals: 6, absent: zero, min: 0, description: Cumulative from the highest price down.}
      submitted: {type: timestamp}
  tr_defaults:
    description: Successful bidders who did not pay. They lose all their awards in the auction, unless tr_unpaid says which.
    keys: [auction, participant]
    optional: true
    columns:
      deposit: {unit: $, decimals: 2, absent: zero, min: 0}
  tr_unpaid:
    description: The rights not paid for, where a bidder in tr_defaults paid for its others.
    keys: [auction, round, injection, withdrawal, participant]
    known_in: tr_offers
    optional: true
    columns:
      quantity: {unit: MW, decimals: 0, absent: zero, min: 0}

changes:
  - repeal: net-energy-credit
    based_on: any
    note: &not-in-sources The renewed energy rules are not in this rulebook's sources. Settle days before 2025-05-01.
  - {repeal: hourly-price, based_on: any, note: *not-in-sources}
  - {repeal: congestion-credit, based_on: any, note: *not-in-sources}
  - {repeal: guarantee-offset, based_on: any, note: *not-in-sources}
  - {repeal: settlement-floor, based_on: any}
  - {repeal: energy-at-market-price, based_on: any}
  - {repeal: export-floor, based_on: any}
  - {repeal: energy-at-hourly-price, based_on: any}
  - {repeal: contract-settlement, based_on: any}
  - {repeal: replacement-bid, based_on: any}
  - {repeal: replacement-bid-prices, based_on: any}
  - {repeal: constrained-off-exports, based_on: any}
  - {repeal: guarantee-offsetting-exports, based_on: any}
  - {repeal: account-resales, based_on: any}
  - {repeal: auction-shortfall, based_on: any}

  - {renumber: rights-payment, section: Ch.8 s.3.4}
  - {renumber: payout-rate, section: Ch.8 s.3.4.1}
  - {renumber: payout-during-outage, section: Ch.8 s.3.4.2}
  - renumber: pre-auction-publication
    section: Ch.8 s.3.12.1
    assumed: The renewed s.3.12 is not in the sources. The earlier reports are kept, and their numbers are inferred.
  - {renumber: report-projected-prices, section: Ch.8 s.3.12.1.1}
  - {renumber: report-clearing-prices, section: Ch.8 s.3.12.1.2}
  - {renumber: report-flows, section: Ch.8 s.3.12.1.3}
  - {renumber: report-capability, section: Ch.8 s.3.12.1.4}
  - {renumber: report-constraints, section: Ch.8 s.3.12.1.5}
  - {renumber: clearing-account, section: Ch.8 s.3.18.1, sources: {Renewed Chapter 8: [3.18.1]}}
  - {renumber: account-rent, section: Ch.8 s.3.18.1.1, sources: {Renewed Chapter 8: [3.18.1.1]}}
  - {renumber: account-forfeits, section: Ch.8 s.3.18.1.2, sources: {Renewed Chapter 8: [3.18.1.2]}}
  - {renumber: account-auction-revenue, section: Ch.8 s.3.18.1.3, sources: {Renewed Chapter 8: [3.18.1.3]}}
  - {renumber: account-payouts, section: Ch.8 s.3.18.1.4, sources: {Renewed Chapter 8: [3.18.1.4]}}
  - {renumber: account-disbursement, section: Ch.8 s.3.18.1.5, sources: {Renewed Chapter 8: [3.18.1.5]}}
  - {renumber: disbursement-authority, section: Ch.8 s.3.18.2, sources: {Renewed Chapter 8: [3.18.2]}}
  - {renumber: account-reserve, section: Ch.8 s.3.18.3, sources: {Renewed Chapter 8: [3.18.3]}}
  - {renumber: payout-settlement, section: Ch.8 s.3.19.1, sources: {Renewed Chapter 8: [3.19.1]}}
  - {renumber: payout-funding, section: Ch.8 s.3.19.2, sources: {Renewed Chapter 8: [3.19.2]}}
  - {renumber: rent-surplus, section: Ch.8 s.3.19.3, sources: {Renewed Chapter 8: [3.19.3]}}
  - {renumber: auction-settlement, section: Ch.8 s.3.19.4, sources: {Renewed Chapter 8: [3.19.4]}}
  - {renumber: auction-surplus, section: Ch.8 s.3.19.5, sources: {Renewed Chapter 8: [3.19.5]}}
  - {renumber: untraced-participants, section: Ch.8 s.3.19.6, sources: {Renewed Chapter 8: [3.19.6]}}
  - {renumber: congestion-rent, section: Ch.9 s.3.8.2}
  - {renumber: recovery-shares, section: Ch.9 s.6.16.6.2}
  - renumber: borrowing-after-default
    section: Ch.9 s.6.16.6.1
    assumed: The renewed Chapter 9 is not in the sources. The wording is kept, and the number is inferred from s.6.16.6.2.

  - insert: external-congestion
    section: Ch.8 s.3.19.2 (external congestion)
    title: External congestion
    text: >-
      Rights are funded from external congestion: the part of an intertie's day-ahead price that its own congestion
      causes. Losses and congestion inside Ontario are no part of it, and Ontario's own is zero.
    sources: {Renewed Chapter 8: [3.19.2, 3.19.3]}
    defines:
      external_congestion:
        description: The day-ahead price of congestion on a zone's intertie.
        per: [zone, hour]
        unit: $/MWh
        when: otherwise
        formula: if(zone != "ON", dam_external_congestion.price, 0)
    checks:
      ontario-has-no-external-congestion:
        guards: external_congestion
        for_each: dam_external_congestion[zone = "ON"]
        require: dam_external_congestion.price[zone = "ON"] == 0
        message: Ontario's own external congestion is not zero
        hint: Give each intertie's external congestion, not its whole price, and leave Ontario out.
      congestion-is-within-the-maximum:
        guards: external_congestion
        for_each: dam_external_congestion
        require: abs(dam_external_congestion.price) <= MMCP
        severity: warning
        message: the price is beyond the maximum market clearing price
        hint: Check that it is not a placeholder or in another unit. It is used as given.
      day-ahead-price-is-within-the-maximum:
        guards: external_congestion
        for_each: dam_prices
        require: abs(dam_prices.price) <= MMCP
        severity: warning
        message: the price is beyond the maximum market clearing price
        hint: Check that it is not a placeholder or in another unit. It is used as given.
    examples:
      - title: Of NY's 3 above Ontario, none is external congestion in hour 1 and 2 is in hour 2
        period: 2025-05-01
        given: &losses
          rights: &rights |
            right,participant,injection,withdrawal,start,end,quantity
            R1,HOLDER,ON,NY,2025-05-01,2025-05-31,10
          dam_prices: &prices |
            hour,zone,price
            1..24,ON,30
            1..2,NY,33
            3..24,NY,30
          dam_external_congestion: |
            hour,zone,price
            1,NY,0
            2,NY,2
            3..24,NY,0
        expect:
          TRSC: |
            participant,hour,value
            HOLDER,2,20.00

  - insert: congestion-from-whole-prices
    section: Ch.8 s.3.19.2 (whole prices)
    title: Where external congestion is not given
    text: Where the data lacks [[external-congestion]], a zone's day-ahead price less Ontario's stands in for it.
    assumed: >-
      Where dam_external_congestion has no row, whole day-ahead prices are used. They also hold losses and congestion
      inside Ontario, so rights are paid and rent is counted in hours with no external congestion.
    defines:
      external_congestion:
        when: zone != "ON" and not listed(dam_external_congestion)
        formula: whole_price - whole_price[zone = "ON"]
      whole_price:
        description: A zone's day-ahead price, with losses and all congestion.
        per: [zone, hour]
        unit: $/MWh
        formula: dam_prices.price
    examples:
      - title: The whole difference counts
        period: 2025-05-01
        given:
          dam_prices: *prices
        expect:
          external_congestion: |
            zone,hour,value
            NY,1..2,3

  - amend: payout-rate
    based_on: baseline
    text: >-
      Subject to [[payout-during-outage]], a right earns the day-ahead price of its withdrawal zone less that of its
      injection zone, and never less than zero. Only the part in [[external-congestion]] counts.
    assumed: The renewed s.3.4.1 is not in the sources. The earlier formula is kept, on the congestion that funds it.
    defines:
      settlement_price:
        formula: if(count(listed(dam_external_congestion), over = zone) > 0, external_congestion, whole_price)
    examples:
      - title: Without external congestion, rights are paid on whole day-ahead prices
        period: 2025-05-01
        given:
          rights: *rights
          dam_prices: *prices
        expect:
          TRSC: |
            participant,hour,value
            HOLDER,1..2,30.00

  - amend: payout-during-outage
    based_on: baseline
    text: No hour is paid in which an outage takes the path's day-ahead capability to zero.
    assumed: The renewed s.3.4.2 is not in the sources. This rule is borrowed from MR-00276, which never took effect.
    defines:
      unpaid_hour:
        formula: listed(outages[market = "day_ahead"])
    examples:
      - title: Even the first hour of an outage is unpaid
        period: 2025-05-01
        given:
          rights: *rights
          dam_prices: *prices
          outages: |
            hour,injection,withdrawal,market
            1,ON,NY,day_ahead
        expect:
          TRSC: |
            participant,hour,value
            HOLDER,2,30.00

  - amend: congestion-rent
    based_on: baseline
    text: >-
      The rent at an intertie is its price in [[external-congestion]], times the net energy scheduled day-ahead to be
      withdrawn there. It counts on the path from Ontario to the zone when that price is above zero, and otherwise on the
      path from the zone to Ontario, whichever way the energy flows. It is gross: payments to holders are not taken off.
    assumed: >-
      The sources cite this section without its formula. The earlier one is kept, on day-ahead external congestion and
      schedules.
    defines:
      export_rent:
        formula: max(0, external_congestion) * net_exports
      import_rent:
        formula: min(0, external_congestion) * net_exports
      net_exports:
        per: [zone, hour]
        formula: sum(dam_schedules.withdrawn - dam_schedules.injected, over = participant)
    examples:
      - title: Losses bring no rent
        period: 2025-05
        given:
          dam_prices: |
            date,hour,zone,price
            2025-05-01,1..2,ON,30
            2025-05-01,1..2,NY,33
          dam_external_congestion: |
            date,hour,zone,price
            2025-05-01,1,NY,0
            2025-05-01,2,NY,2
          dam_schedules: |
            date,hour,participant,zone,injected,withdrawn
            2025-05-01,1..2,TRADER,NY,0,100
        expect:
          congestion_rent: |
            injection,withdrawal,value
            ON,NY,200.00
      - title: Rent comes from the day-ahead schedules
        period: 2025-05
        given:
          dam_prices: |
            date,hour,zone,price
            2025-05-01,1..2,ON,30
            2025-05-01,1,NY,33
            2025-05-01,2,NY,20
          dam_schedules: |
            date,hour,participant,zone,injected,withdrawn
            2025-05-01,1,TRADER,NY,20,120
            2025-05-01,2,TRADER,NY,5,0
        expect:
          congestion_rent: |
            injection,withdrawal,value
            ON,NY,300.00
            NY,ON,50.00

  - amend: path-history
    based_on: any
    text: >-
      A review measures each path over a past window: the flow scheduled day-ahead in its direction, and the size of the
      price in [[external-congestion]] in the hours congested in that direction.
    assumed: >-
      The paper predates the day-ahead market, and no later manual is in the sources. Its method is kept, on day-ahead
      figures. A flow is not netted against the other direction.
    defines:
      zone_exports:
        formula: sum(dam_schedules.withdrawn, over = participant)
      zone_imports:
        formula: sum(dam_schedules.injected, over = participant)
      hourly_ICP:
        formula: external_congestion
    examples:
      - title: Losses are not congestion
        period: 2025-05-01
        given: *losses
        expect:
          hourly_ICP: |
            zone,hour,value
            NY,1,0
            NY,2,2
      - title: Flow and congestion are the day-ahead market's
        period: 2025-05-01
        given:
          paths: |
            injection,withdrawal,summer_base
            ON,NY,1000
          dam_prices: *prices
          dam_schedules: |
            hour,participant,zone,injected,withdrawn
            1,TRADER,NY,20,120
        expect:
          path_flow: |
            withdrawal,hour,value
            NY,1,120
          path_congestion: |
            hour,value
            2,3
          zone_imports: |
            hour,value
            1,20

  - amend: clearing-account
    based_on: baseline
    defines:
      account_balance:
        formula: >-
          previous(account_balance) + account_rent + account_forfeits + auction_revenue + new_borrowing
          - account_payouts - repayment - sum(TR_reimbursement, over = participant) - account_disbursement
    examples:
      - title: A forfeit and a paid purchase are credited, and the defaulter's purchase is not
        period: 2025-06
        given:
          account_position: |
            period,balance,borrowed
            2025-05,1000,0
          account_rent: |
            value
            50
          account_payouts: |
            value
            80
          tr_offers: &ten-rights |
            auction,round,date,injection,withdrawal,available
            A,1,2025-06-12,ON,NY,10
          tr_bids: &two-bidders |
            auction,round,injection,withdrawal,participant,price,quantity,submitted
            A,1,ON,NY,ALDER,120,6,2025-06-11 09:00:00
            A,1,ON,NY,BIRCH,100,8,2025-06-11 09:00:00
          tr_defaults: &default |
            auction,participant,deposit
            A,BIRCH,500
          recoveries: amount
          TR_recovery: participant,value
          disbursements: amount,volumes_from,volumes_to
        expect:
          account_balance: |
            value
            1610

  - amend: account-forfeits
    based_on: baseline
    text: The account is credited with the forfeits drawn under [[drawing-on-a-deposit]].
    remove: [examples]
    defines:
      account_forfeits:
        formula: -sum(TR_forfeit, over = [auction, participant])

  - amend: account-auction-revenue
    based_on: baseline
    text: Subject to [[auction-surplus]], the account is credited with each auction's revenue, settled under [[auction-settlement]].
    remove: [examples]
    defines:
      auction_revenue:
        description: What the auctions that end in the period took in for the rights paid for.
        formula: >-
          sum(auction_purchases, over = [auction, participant]) - sum(TR_cancellation, over = [auction, participant])

  - amend: account-payouts
    based_on: baseline
    text: The account is debited with the payments to holders funded under [[payout-funding]].

  - amend: disbursement-authority
    based_on: any
    text: >-
      Subject to [[account-reserve]], the Board may at any time authorize funds to be taken from the account, as Ch.9
      s.3.8.3 provides, to offset transmission service charges.

  - amend: payout-funding
    based_on: baseline
    text: >-
      Payments to holders under [[payout-rate]] come from the period's day-ahead external congestion rent, then from the
      clearing account. What they need beyond all its funds is borrowed for the short term. Interest is added to the borrowing and
      recovered with it.
    defects:
      - The renewed s.3.19.2 still cites s.4.4.1 where s.3.4.1 is meant.
    defines:
      shortfall:
        description: What the period's rent fails to cover.
        formula: max(0, account_payouts - account_rent)

  - amend: rent-surplus
    based_on: baseline
    defects:
      - The renewed s.3.19.3 cites a s.3.19.7, which does not exist.

  - amend: auction-settlement
    based_on: baseline
    text: What is due under [[rights-purchase]] for all rounds of an auction is invoiced and paid under Ch.9 s.6.
    assumed: >-
      The source settles an auction's rounds together, but does not say when. They reach the account, with any forfeits,
      in the period of the last round that tr_offers lists.
    defines:
      auction_purchases:
        description: What a bidder owes for all rounds of an auction, in the period of the last.
        per: [auction, participant, period]
        unit: $
        formula: sum(purchases_so_far, over = period, where = auction_ends, from = period, to = period)
      purchases_so_far:
        description: What a bidder owes for the rounds up to this period, if its auction ends in it.
        per: [auction, participant, period]
        unit: $
        formula: >-
          if(auction_ends, -sum(TR_purchase, over = [round, date],
          where = count(listed(tr_offers) and tr_offers.date == date, over = [injection, withdrawal]) > 0,
          from = if(auction_look_back == 0, period, if(auction_look_back == 1, period - 1, period - 11)), to = period), 0)
      auction_ends:
        description: Whether an auction's last round is in the period.
        per: [auction, period]
        unit: condition
        formula: >-
          count(listed(tr_offers) and tr_offers.date == date, over = [round, injection, withdrawal, date]) > 0
          and count(listed(tr_offers) and tr_offers.date > max(date, over = date), over = [round, injection, withdrawal]) == 0
      auction_age:
        description: How many periods before this one an auction's first round was, up to twelve.
        per: [auction, period]
        unit: 1
        formula: >-
          count(count(listed(tr_offers) and tr_offers.date <= max(date, over = date), over = [round, injection, withdrawal])
          > 0, over = period, from = period - 12, to = period - 1)
      auction_look_back:
        description: How many periods back the rounds go of the auctions that end in the period.
        per: [period]
        unit: 1
        formula: if(count(auction_ends, over = auction) > 0, max(auction_age, over = auction, where = auction_ends), 0)
    checks:
      auction-ends-within-a-year:
        guards: auction_purchases
        for_each: tr_offers
        require: not auction_ends or auction_age < 12
        message: the auction's rounds are twelve months or more apart
        hint: Check the dates, and give each auction an id of its own.
    examples:
      - title: Rounds in June and July are both booked in July
        period: 2025-06..2025-07
        given: &two-months
          tr_offers: |
            auction,round,date,injection,withdrawal,available
            A,1,2025-06-26,ON,NY,10
            A,2,2025-07-03,ON,NY,10
          tr_bids: |
            auction,round,injection,withdrawal,participant,price,quantity,submitted
            A,1,ON,NY,ALDER,100,6,2025-06-25 09:00:00
            A,1,ON,NY,BIRCH,100,4,2025-06-25 09:00:00
            A,2,ON,NY,BIRCH,50,10,2025-07-02 09:00:00
          tr_defaults: *default
        expect:
          auction_revenue: |
            period,value
            2025-06,0
            2025-07,600

  - amend: auction-surplus
    based_on: baseline
    text: What an auction takes in is used in the same order as surplus rent under [[rent-surplus]].

  - insert: award-notice
    section: Ch.8 s.3.16.1
    title: Notice to successful bidders
    text: >-
      After a round each successful bidder is told how many rights it was awarded and, for each, the clearing price, the
      two zones and the time for which it is valid.
    sources: {Renewed Chapter 8: [3.16.1.1, 3.16.1.2, 3.16.1.3, 3.16.1.4, 3.16.2]}

  - insert: round-results
    section: Ch.8 s.3.16.3
    title: Publishing a round's results
    text: >-
      By the end of the next business day, and before the next round opens, the IESO publishes how many rights were sold
      and, for each, the clearing price, the two zones and the time for which it is valid.
    sources: {Renewed Chapter 8: [3.16.3, 3.16.3.1, 3.16.3.2, 3.16.3.3, 3.16.3.4]}

  - insert: rights-purchase
    section: Ch.8 s.3.17.1
    title: Paying for rights
    text: A successful bidder pays the clearing price of [[clearing-price]] for each right that it is awarded in a round.
    sources: {Renewed Chapter 8: [3.17.1]}
    defines:
      TR_purchase:
        description: Purchase of transmission rights
        per: [auction, round, participant, date]
        unit: $
        round: &cents {to: 0.01, ties: away-from-zero}
        output: amount
        formula: -sum(TR_award * TR_clearing_price, over = [injection, withdrawal])
    checks:
      round-has-one-date:
        guards: TR_purchase
        for_each: tr_offers
        require: tr_offers.date == min(tr_offers.date, over = [injection, withdrawal], where = listed(tr_offers))
        message: the paths of one round have different dates
        hint: Give every row of a round the same date.
    examples:
      - title: Both bidders pay the lower price
        period: 2025-06-12
        given:
          tr_offers: *ten-rights
          tr_bids: *two-bidders
        expect:
          TR_purchase: |
            participant,value
            ALDER,-600.00
            BIRCH,-400.00

  - insert: default-in-payment
    section: Ch.8 s.3.20.1
    title: A bidder that does not pay
    text: >-
      A right that a successful bidder does not pay for on time is not issued, so its purchase is cancelled. The bidder
      forfeits its deposit, or a tenth of the value of all its awards in that auction, paid for or not, if that is less.
    assumed: The source does not say when a forfeit is booked. It is booked in the period of the auction's last round.
    sources: {Renewed Chapter 8: [3.20.1, 3.20.1.1, 3.20.1.2]}
    defines:
      has_defaulted:
        description: Whether a bidder failed to pay for its awards in an auction.
        per: [auction, participant]
        unit: condition
        formula: listed(tr_defaults)
      paid_in_part:
        description: Whether the data says which of a bidder's awards were not paid for.
        per: [auction, participant]
        unit: condition
        formula: count(listed(tr_unpaid), over = [round, injection, withdrawal]) > 0
      unpaid_rights:
        description: The rights not paid for by a bidder that paid for others.
        per: [auction, round, injection, withdrawal, participant, period]
        unit: MW
        formula: tr_unpaid.quantity
      TR_issued:
        description: Transmission rights issued
        per: [auction, round, injection, withdrawal, participant, date]
        unit: MW
        output: figure
        formula: if(paid_in_part, TR_award - if(TR_award > 0, unpaid_rights, 0), if(has_defaulted, 0, TR_award))
      TR_cancellation:
        description: Purchase cancelled after a default
        per: [auction, participant, period]
        unit: $
        round: *cents
        output: amount
        formula: >-
          if(paid_in_part, if(auction_ends, sum((TR_award - TR_issued) * TR_clearing_price,
          over = [round, injection, withdrawal, date], where = listed(tr_offers) and tr_offers.date == date,
          from = if(auction_look_back == 0, period, if(auction_look_back == 1, period - 1, period - 11)), to = period), 0),
          if(has_defaulted, auction_purchases, 0))
      TR_forfeit:
        description: Deposit forfeited after a default
        per: [auction, participant, period]
        unit: $
        round: *cents
        output: amount
        formula: if(has_defaulted and auction_purchases > 0, -min(tr_defaults.deposit, 10% * auction_purchases), 0)
    checks:
      defaulter-made-a-bid:
        guards: has_defaulted
        for_each: tr_defaults
        require: count(listed(tr_bids), over = [round, injection, withdrawal, tr_price]) > 0
        message: tr_bids has no bid by this participant in this auction
        hint: Check the spelling of both, or add the bids.
      unpaid-rights-are-a-defaulters:
        guards: paid_in_part
        for_each: tr_unpaid
        require: listed(tr_defaults)
        message: tr_defaults has no row for this participant in this auction
        hint: Add one, with the deposit.
      unpaid-rights-were-awarded:
        guards: unpaid_rights
        for_each: tr_unpaid
        require: tr_unpaid.quantity <= sum(TR_award, over = date) or count(tr_offers.date == date, over = date) == 0
        message: more rights are unpaid than were awarded
        hint: Give at most the participant's TR_award on that path in that round.
    examples:
      - title: A default in an auction over two months costs a tenth of both rounds, in the second month
        period: 2025-06..2025-07
        given: *two-months
        expect:
          TR_forfeit: |
            participant,period,value
            BIRCH,2025-07,-90.00
      - title: One right of four is unpaid. Three are issued, and the forfeit is a tenth of all four
        period: 2025-06
        given:
          tr_offers: *ten-rights
          tr_bids: *two-bidders
          tr_defaults: *default
          tr_unpaid: |
            auction,round,injection,withdrawal,participant,quantity
            A,1,ON,NY,BIRCH,1
        expect:
          TR_issued: |
            participant,value
            ALDER,6
            BIRCH,3
          TR_cancellation: |
            participant,value
            BIRCH,100.00
          TR_forfeit: |
            participant,value
            BIRCH,-40.00
      - title: Five rights of four cannot be unpaid
        period: 2025-06-12
        given:
          tr_offers: *ten-rights
          tr_bids: *two-bidders
          tr_defaults: *default
          tr_unpaid: |
            auction,round,injection,withdrawal,participant,quantity
            A,1,ON,NY,BIRCH,5
        refused:
          TR_issued: more rights are unpaid than were awarded
      - title: A tenth of the awards is less than the deposit
        period: 2025-06
        given:
          tr_offers: *ten-rights
          tr_bids: *two-bidders
          tr_defaults: *default
        expect:
          TR_issued: |
            participant,value
            ALDER,6
            BIRCH,0
          TR_cancellation: |
            participant,value
            BIRCH,400.00
          TR_forfeit: |
            participant,value
            BIRCH,-40.00
      - title: No more than the deposit is lost
        period: 2025-06
        given:
          tr_offers: *ten-rights
          tr_bids: *two-bidders
          tr_defaults: |
            auction,participant,deposit
            A,ALDER,25
        expect:
          TR_forfeit: |
            participant,value
            ALDER,-25.00
      - title: A default by someone who made no bid is refused
        period: 2025-06
        given:
          tr_offers: *ten-rights
          tr_bids: *two-bidders
          tr_defaults: |
            auction,participant,deposit
            A,ALDRE,25
        refused:
          TR_issued: tr_bids has no bid by this participant

  - insert: drawing-on-a-deposit
    section: Ch.8 s.3.20.2
    title: Collecting a forfeit
    text: >-
      The IESO takes a forfeit under [[default-in-payment]] from a cash deposit or invoices it, and may return the rest.
      Where the deposit is a letter of credit it claims on the letter. The money goes to the clearing account.
    sources: {Renewed Chapter 8: [3.20.2, 3.20.3]}

  - insert: conditions-after-default
    section: Ch.8 s.3.20.4
    title: Conditions on a bidder that has defaulted
    text: >-
      In later auctions the IESO may require such a bidder's deposit to be cash, hold its bidding limit below ten times
      the deposit, or both.
    sources: {Renewed Chapter 8: [3.20.4, 3.20.4.1, 3.20.4.2]}

  - insert: auction-awards
    section: Ch.8 App.8.1 s.1.2
    title: Rights go to the highest prices
    text: >-
      On each path in each round, the rights available are awarded so as to make the total of price times quantity as
      large as it can be. Laminations are filled from the highest price down. The rights left for the first price that
      cannot be filled are shared under [[auction-tie-break]], and lower prices get none. A price below zero gets none
      either, since it would lower the total.
    sources: {Renewed Chapter 8: [App.8.1 1.1, App.8.1 1.2, App.8.1 1.3]}
    defines:
      TR_award:
        description: Transmission rights awarded
        per: [auction, round, injection, withdrawal, participant, date]
        unit: MW
        output: figure
        formula: sum(lamination_award, over = tr_price)
      demand:
        description: The rights that all bidders want at one price.
        per: [auction, round, injection, withdrawal, tr_price, date]
        unit: MW
        formula: sum(lamination, over = participant)
      rights_at_price:
        description: The rights left for one price, up to the demand there.
        per: [auction, round, injection, withdrawal, tr_price, date]
        unit: MW
        formula: >-
          if(demand > 0 and tr_price >= 0, min(demand, max(0, tr_offers.available
          - (running_total(demand, over = tr_price, order = descending(tr_price)) - demand))), 0)
    checks:
      offers-are-whole:
        guards: rights_at_price
        for_each: tr_offers
        require: tr_offers.available == floor(tr_offers.available)
        message: the rights available are not a whole number
        hint: Offer whole rights.
      rights-bids-are-not-below-zero:
        guards: rights_at_price
        for_each: tr_bids
        require: tr_price >= 0
        severity: warning
        message: the price is below zero, so it wins no rights
        hint: Check its sign.
    examples:
      - title: A bid below zero wins nothing and sets no price, though rights are left
        period: 2025-06-12
        given:
          tr_offers: *ten-rights
          tr_bids: |
            auction,round,injection,withdrawal,participant,price,quantity,submitted
            A,1,ON,NY,ALDER,120,6,2025-06-11 09:00:00
            A,1,ON,NY,BIRCH,-50,1,2025-06-11 09:00:00
        expect:
          TR_purchase: |
            participant,value
            ALDER,-720.00
        warned:
          TR_award: below zero
      - title: The last lamination to be reached gets what is left
        period: 2025-06-12
        given:
          tr_offers: *ten-rights
          tr_bids: *two-bidders
        expect:
          TR_award: |
            participant,value
            ALDER,6
            BIRCH,4

  - insert: laminations
    section: Ch.8 App.8.1 s.1.3(d)
    title: Laminations
    text: >-
      A bid gives, for each price, the whole number of rights wanted at that price or higher. A lamination is what one
      price adds to the bidder's next higher one.
    sources: {Renewed Chapter 8: [App.8.1 1.3(d)]}
    defines:
      lamination:
        description: The rights that a bidder adds at one price.
        per: [auction, round, injection, withdrawal, participant, tr_price, date]
        unit: MW
        formula: if(tr_offers.date == date, increment(tr_bids.quantity, over = tr_price, order = descending(tr_price)), 0)
    checks:
      rights-bids-are-cumulative:
        guards: lamination
        for_each: tr_bids
        require: increment(tr_bids.quantity, over = tr_price, order = descending(tr_price)) >= 0
        message: the bid is not cumulative, as its quantity is less than at a higher price
        hint: Give each price the total quantity wanted at that price or higher.
      rights-bids-are-whole:
        guards: lamination
        for_each: tr_bids
        require: tr_bids.quantity == floor(tr_bids.quantity)
        message: the quantity is not a whole number of rights
        hint: Bid for whole rights.
    examples:
      - title: Five at 120 and eight at 100 make laminations of five and three
        period: 2025-06-12
        given:
          tr_offers: *ten-rights
          tr_bids: |
            auction,round,injection,withdrawal,participant,price,quantity,submitted
            A,1,ON,NY,ALDER,100,8,2025-06-11 09:00:00
            A,1,ON,NY,ALDER,120,5,2025-06-11 09:00:00
        expect:
          lamination: |
            price,value
            120,5
            100,3
      - title: A bid that is not cumulative is refused
        period: 2025-06-12
        given:
          tr_offers: *ten-rights
          tr_bids: |
            auction,round,injection,withdrawal,participant,price,quantity,submitted
            A,1,ON,NY,ALDER,120,5,2025-06-11 09:00:00
            A,1,ON,NY,ALDER,100,3,2025-06-11 09:00:00
        refused:
          TR_award: not cumulative
      - title: A bid for part of a right is refused
        period: 2025-06-12
        given:
          tr_offers: *ten-rights
          tr_bids: |
            auction,round,injection,withdrawal,participant,price,quantity,submitted
            A,1,ON,NY,ALDER,120,2.5,2025-06-11 09:00:00
        refused:
          TR_award: not a whole number

  - insert: clearing-price
    section: Ch.8 App.8.1 s.1.3 (clearing price)
    title: The clearing price
    text: A round's clearing price on a path is the lowest price at which a right was awarded. With no award there is none.
    assumed: The appendix uses the clearing price without defining it.
    sources: {Renewed Chapter 8: [App.8.1 1.1]}
    defines:
      TR_clearing_price:
        description: Auction clearing price
        per: [auction, round, injection, withdrawal, date]
        unit: $/MW
        output: figure
        formula: min(tr_price, over = [participant, tr_price], where = lamination_award > 0)
    examples:
      - title: The lowest price that won a right
        period: 2025-06-12
        given:
          tr_offers: *ten-rights
          tr_bids: *two-bidders
        expect:
          TR_clearing_price: |
            value
            100

  - insert: auction-tie-break
    section: Ch.8 App.8.1 s.1.4
    title: Sharing rights among bidders at one price
    text: >-
      Each bidder gets its share in proportion to its lamination, rounded down. The rights still left go one each by the
      largest remainder, then the larger lamination, then the earlier second of submission. Rights that cannot be given
      because bidders tie on all three go to no one.
    sources: {Renewed Chapter 8: [App.8.1 1.4(a), App.8.1 1.4(b), App.8.1 1.4(c), App.8.1 1.4(d), App.8.1 1.4(e)]}
    defines:
      lamination_award:
        description: The rights awarded to a lamination.
        per: [auction, round, injection, withdrawal, participant, tr_price, date]
        unit: MW
        formula: >-
          apportion(rights_at_price, by = lamination, over = participant, step = 1,
          order = [descending(remainder), descending(lamination), ascending(tr_bids.submitted)])
    examples:
      - title: Each step decides one auction, and in the last a right goes to no one
        period: 2025-06-12
        given:
          tr_offers: |
            auction,round,date,injection,withdrawal,available
            REMAINDER,1,2025-06-12,ON,NY,2
            SIZE,1,2025-06-12,ON,NY,2
            TIME,1,2025-06-12,ON,NY,3
            TIED,1,2025-06-12,ON,NY,3
          tr_bids: |
            auction,round,injection,withdrawal,participant,price,quantity,submitted
            REMAINDER,1,ON,NY,ALDER,100,1,2025-06-11 09:00:01
            REMAINDER,1,ON,NY,BIRCH,100,2,2025-06-11 09:00:00
            SIZE,1,ON,NY,ALDER,100,1,2025-06-11 09:00:00
            SIZE,1,ON,NY,BIRCH,100,3,2025-06-11 09:00:01
            TIME,1,ON,NY,ALDER,100,2,2025-06-11 09:00:01
            TIME,1,ON,NY,BIRCH,100,2,2025-06-11 09:00:00
            TIED,1,ON,NY,ALDER,100,2,2025-06-11 09:00:00
            TIED,1,ON,NY,BIRCH,100,2,2025-06-11 09:00:00
            TIED,1,ON,NY,CEDAR,90,5,2025-06-11 09:00:00
        expect:
          TR_award: |
            auction,participant,value
            REMAINDER,ALDER,1
            REMAINDER,BIRCH,1
            SIZE,ALDER,0
            SIZE,BIRCH,2
            TIME,ALDER,1
            TIME,BIRCH,2
            TIED,ALDER,1
            TIED,BIRCH,1
            TIED,CEDAR,0
