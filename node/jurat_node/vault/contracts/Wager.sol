// SPDX-License-Identifier: Apache-2.0
pragma solidity 0.8.37;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";

import {IVault, Outcome, Verdicts} from "./Verdicts.sol";

/// An example of reading a verdict: two people bet ether on one challenge to one claim.
contract Wager {
    using Verdicts for IVault;

    IVault public immutable vault;
    bytes32 public immutable claim;
    bytes32 public immutable challenge;
    address public immutable believer;
    address public immutable doubter;
    uint256 public immutable stake;
    uint256 public immutable deadline;

    bool public isTaken;
    bool public isOver;
    /// Each collects their own, so that neither can hold up the other by refusing ether.
    mapping(address party => uint256) public owed;

    error NotOpen();
    error NotRuled();
    error TooEarly();

    /// The sender bets that the claim is upheld. Leave time for appeals and the vault's delay.
    constructor(IVault vault_, bytes32 claim_, bytes32 challenge_, address doubter_, uint256 deadline_)
        payable
    {
        (vault, claim, challenge) = (vault_, claim_, challenge_);
        (believer, doubter, stake, deadline) = (msg.sender, doubter_, msg.value, deadline_);
        owed[believer] = stake;
    }

    function take() external payable {
        require(msg.sender == doubter && msg.value == stake && !isTaken && !isOver, NotOpen());
        isTaken = true;
        owed[doubter] += stake;
    }

    /// Any outcome but upheld and refuted gives each their stake back.
    function settle(Outcome outcome, bytes32[] calldata path) external {
        require(isTaken && !isOver, NotOpen());
        require(vault.hasRuled(claim, challenge, outcome, path), NotRuled());
        isOver = true;
        if (outcome == Outcome.Upheld) _award(believer, doubter);
        if (outcome == Outcome.Refuted) _award(doubter, believer);
    }

    /// The way out if nobody takes the bet, or no verdict comes: the network may stop or be frozen.
    function callOff() external {
        require(block.timestamp >= deadline || (msg.sender == believer && !isTaken), TooEarly());
        isOver = true;
    }

    function collect() external {
        require(isOver, TooEarly());
        uint256 amount = owed[msg.sender];
        delete owed[msg.sender];
        Address.sendValue(payable(msg.sender), amount);
    }

    function _award(address winner, address loser) private {
        owed[loser] -= stake;
        owed[winner] += stake;
    }
}
