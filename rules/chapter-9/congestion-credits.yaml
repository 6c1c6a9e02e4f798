provisions:
  - id: congestion-credit
    section: Ch.9 s.3.5.2
    title: The congestion management settlement credit for withdrawals
    text: >-
      A dispatchable load or an exporter whose dispatch differs from its market schedule is credited the operating profit
      that it lost by the difference: for each step of its bid, the bid less the price, times the energy of that step
      that was in the market schedule and not in the dispatch. Other points earn none.
    assumed: >-
      The sources omit the equation. It is rebuilt from IESO's description of operating profit, and a bid that the IESO
      may adjust always is. The exceptions in s.3.5.1A, 3.5.1D, 3.5.6, 3.5.6B to 3.5.6D, 3.5.9 and Appendix 7.6 are not in
      the sources and are left out. So is MR-00423, which from 2015-09-18 ended the credit for intertie transactions
      constrained off in the last pre-dispatch run: from then the credit at interties is higher here than IESO's.
    sources: {MR-00393: [3.5.2]}
    defines:
      CMSC_withdrawal:
        description: Congestion management settlement credit for withdrawals
        per: [participant, hour]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: >-
          sum((adjusted_bid - EMP[zone = points.zone]) * constrained_quantity * duration(interval),
          over = [point, bid_price, interval], where = earns_congestion_credit and listed(bids) and listed(schedules))
      earns_congestion_credit:
        description: Whether withdrawals at a point can earn the credit.
        per: [point]
        unit: condition
        formula: points.kind in ["dispatchable", "intertie"]
      adjusted_bid:
        description: The price at which a step of a bid is counted.
        per: [point, bid_price, interval]
        unit: $/MWh
        when: otherwise
        formula: bid_price
      bid_step:
        description: The size of a step of a bid.
        per: [participant, point, bid_price, hour]
        unit: MW
        formula: increment(bids.quantity, over = bid_price, order = descending(bid_price))
      constrained_quantity:
        description: The part of a step within the market schedule, less its part within the dispatch.
        per: [participant, point, bid_price, interval]
        unit: MW
        formula: >-
          min(bid_step, max(0, schedules.market - (bids.quantity - bid_step)))
          - min(bid_step, max(0, schedules.dispatch - (bids.quantity - bid_step)))
    checks:
      bid-is-within-the-maximum:
        guards: CMSC_withdrawal
        for_each: bids
        require: abs(bid_price) <= MMCP
        severity: warning
        message: the price is beyond the maximum market clearing price
        hint: Check that it is not a placeholder or in another unit. It is used as given.
      bids-are-cumulative:
        guards: CMSC_withdrawal
        for_each: bids
        require: bid_step >= 0 or not earns_congestion_credit
        message: the quantity is less than at a higher price
        hint: Give each price the total quantity bid at that price or higher.
      schedule-is-within-bid:
        guards: CMSC_withdrawal
        for_each: schedules
        require: max(schedules.market, schedules.dispatch) <= sum(bid_step, over = bid_price) or not earns_congestion_credit
        message: the schedule has no bid, or goes beyond the bid's last step
        hint: Add the hour's rows to bids, or correct the schedule.
    examples:
      - title: A load held back from 30 MW to 5 MW loses parts of two steps
        period: 2010-06-01
        given:
          points: &mill |
            point,kind,zone
            M1,dispatchable,ON
          prices: &forty |
            hour,zone,price
            1,ON,40
          bids: &two-steps |
            hour,participant,point,price,quantity
            1,MILL,M1,100,10
            1,MILL,M1,60,30
          schedules: |
            hour,participant,point,market,dispatch
            1,MILL,M1,30,5
        expect:
          CMSC_withdrawal: |
            participant,hour,value
            MILL,1,700.00
      - title: A bid beyond the maximum price draws a warning
        period: 2010-06-01
        given:
          points: *mill
          prices: *forty
          bids: |
            hour,participant,point,price,quantity
            1,MILL,M1,9999,30
          schedules: hour,participant,point,market,dispatch
        warned:
          CMSC_withdrawal: beyond the maximum market clearing price
      - title: A schedule beyond the bid is refused
        period: 2010-06-01
        given:
          points: *mill
          prices: *forty
          bids: *two-steps
          schedules: |
            hour,participant,point,market,dispatch
            1,MILL,M1,30,31
        refused:
          CMSC_withdrawal: goes beyond the bid's last step
