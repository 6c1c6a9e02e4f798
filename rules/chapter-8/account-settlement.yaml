provisions:
  - id: payout-settlement
    section: Ch.8 s.4.19.1
    title: Settling payments to holders
    text: Payments to holders under [[payout-rate]] are invoiced and paid under Ch.9 s.6.
    sources: {MR-00276: [4.19.1]}

  - id: payout-funding
    section: Ch.8 s.4.19.2
    title: Funding payments to holders
    text: >-
      Payments to holders under [[payout-rate]] come from the clearing account. What a period's payments need beyond all
      its funds is borrowed for the short term. Interest is added to the borrowing and recovered with it.
    sources: {MR-00276: [4.19.2]}
    defines:
      shortfall:
        description: What the period's rent and auctions fail to cover.
        per: [period]
        unit: $
        formula: max(0, account_payouts - account_rent) + auction_shortfall
      new_borrowing:
        description: What is borrowed in the period.
        per: [period]
        unit: $
        formula: max(0, -previous(account_balance) - account_forfeits + shortfall)
      borrowing_due:
        description: All borrowing, with interest, before the period's recovery and repayment.
        per: [period]
        unit: $
        formula: previous(account_borrowed) + interest.amount + new_borrowing
    checks:
      recovery-is-within-borrowing:
        guards: repayment
        for_each: recoveries
        require: recoveries.amount <= max(0, borrowing_due - surplus)
        message: the recovery is more than the account has borrowed and cannot repay from surplus rent and auction revenue
        hint: Lower it to at most the period's borrowing_due less its surplus, or add the interest.
    examples:
      - title: Auction revenue of 450 leaves 150 of a debt of 600, so 150.01 cannot be recovered
        period: 2010-06
        given:
          account_position: |
            period,balance,borrowed
            2010-05,0,600
          account_rent: &nothing |
            value
            0
          account_payouts: *nothing
          auction_results: |
            auction,purchases,resales,forfeits
            A,450,0,0
          recoveries: |
            amount
            150.01
          TR_recovery: participant,value
          disbursements: amount,volumes_from,volumes_to
        refused:
          account_borrowed: cannot repay from surplus rent and auction revenue
      - title: The balance is used up before anything is borrowed
        period: 2010-06
        given:
          account_position: |
            period,balance,borrowed
            2010-05,100,40
          account_rent: |
            value
            200
          account_payouts: |
            value
            450
          auction_results: |
            auction,purchases,resales,forfeits
            A,0,0,20
          recoveries: |
            amount
            170.01
          meter: date,hour,participant,point,injected,withdrawn
          disbursements: amount,volumes_from,volumes_to
        expect:
          new_borrowing: |
            value
            130
        refused:
          account_borrowed: more than the account has borrowed

  - id: rent-surplus
    section: Ch.8 s.4.19.3
    title: What becomes of surplus rent
    text: >-
      Rent beyond a period's payments under [[payout-rate]] goes first to repay borrowing. Second, subject to
      [[untraced-participants]], it reimburses the participants charged under [[recovery-shares]], in proportion and
      never beyond what each paid. Third it refills the reserve of [[account-reserve]]. The rest stays in the account.
    assumed: The source does not say how reimbursements are rounded. They are rounded as a disbursement's shares are.
    sources: {MR-00276: [4.19.3]}
    defines:
      surplus:
        description: Surplus rent and auction revenue.
        per: [period]
        unit: $
        formula: max(0, account_rent - account_payouts) + auction_revenue
      repayment:
        description: The surplus that repays borrowing.
        per: [period]
        unit: $
        formula: min(borrowing_due, surplus)
      reimbursable:
        description: What a participant has paid in recoveries and not had back.
        per: [participant, period]
        unit: $
        formula: previous(account_owed) - TR_recovery
      reimbursement_share:
        description: A participant's share of the surplus left after repayment.
        per: [participant, period]
        unit: $
        formula: >-
          apportion(min(sum(reimbursable, over = participant), surplus - repayment), by = reimbursable,
          over = participant, step = 0.01, order = [descending(remainder), ascending(participant)])
      reserve_refill:
        description: The surplus that refills the reserve, which is part of the balance.
        per: [period]
        unit: $
        formula: >-
          min(surplus - repayment - sum(TR_reimbursement, over = participant),
          max(0, reserve_threshold - (previous(account_balance) + account_forfeits + new_borrowing - shortfall)))
    examples:
      - title: A surplus too small for everyone is shared by what each paid
        period: 2010-06
        given: &small-surplus
          account_position: |
            period,balance,borrowed
            2010-05,0,50
          account_debts: |
            period,participant,amount
            2010-05,A,200
            2010-05,B,100
          account_rent: |
            value
            150
          account_payouts: |
            value
            0
          untraced: |
            participant
            B
          auction_results: auction,purchases,resales,forfeits
          recoveries: amount
          meter: date,hour,participant,point,injected,withdrawn
          disbursements: amount,volumes_from,volumes_to
        expect:
          repayment: |
            value
            50
          reimbursement_share: |
            participant,value
            A,66.67
            B,33.33
          reserve_refill: |
            value
            33.33

  - id: auction-settlement
    section: Ch.8 s.4.19.4
    title: Settling an auction
    text: What is due for rights bought and resold in all rounds of an auction is invoiced and paid under Ch.9 s.6.
    sources: {MR-00276: [4.19.4]}

  - id: auction-surplus
    section: Ch.8 s.4.19.5
    title: What becomes of auction revenue
    text: >-
      What an auction takes in beyond what it owes for resold rights is used in the same order as surplus rent under
      [[rent-surplus]].
    sources: {MR-00276: [4.19.5]}

  - id: untraced-participants
    section: Ch.8 s.4.19.5A
    title: Participants who cannot be found
    text: >-
      If a participant cannot be found after every reasonable step, its reimbursement under [[rent-surplus]] or
      [[auction-surplus]] stays in the account.
    assumed: The source does not say whether the share can be claimed later. It is no longer owed.
    sources: {MR-00276: [4.19.5A]}
    defines:
      TR_reimbursement:
        description: Reimbursement of past recoveries
        per: [participant, period]
        unit: $
        round: {to: 0.01, ties: away-from-zero}
        output: amount
        formula: if(listed(untraced), 0, reimbursement_share)
    examples:
      - title: The share of one who cannot be found goes to the balance, not to the others
        period: 2010-06
        given: *small-surplus
        expect:
          TR_reimbursement: |
            participant,value
            A,66.67
          account_balance: |
            value
            33.33
          account_owed: |
            participant,value
            A,133.33
            B,66.67

  - id: auction-shortfall
    section: Ch.8 s.4.19.6
    title: An auction that pays out more than it takes in
    text: >-
      Where an auction owes more for resold rights than it takes in, the difference comes from the clearing account, and
      is borrowed once that is empty.
    sources: {MR-00276: [4.19.6]}
    defines:
      auction_shortfall:
        description: What the period's auctions owe beyond their takings.
        per: [period]
        unit: $
        formula: sum(max(0, auction_results.resales - auction_results.purchases), over = auction)
    examples:
      - title: Only the auction that lost money has a shortfall
        period: 2010-06
        given:
          auction_results: |
            auction,purchases,resales,forfeits
            LONG,500,200,0
            SHORT,100,130,0
        expect:
          auction_shortfall: |
            value
            30
