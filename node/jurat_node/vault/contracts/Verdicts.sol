// SPDX-License-Identifier: Apache-2.0
pragma solidity 0.8.37;

/// How a challenge ended. Only `Upheld` and `Refuted` say that a claim is true or false.
enum Outcome {
    None,
    Upheld,
    Refuted,
    Undecided,
    Unproven,
    Misquoted,
    Conceded,
    Dismissed
}

/// All that a reader needs of a vault.
interface IVault {
    function proves(bytes32 leaf, bytes32[] calldata path) external view returns (bool);
}

/// Reads a Jurat network's verdicts from its vault.
///
/// Fix both the claim and the challenge before the verdict is known. A claim can be heard again
/// and its words published again, so a caller who may choose either can choose the verdict.
library Verdicts {
    uint256 private constant VERDICT_LEAF = 2;

    /// `claim` and `challenge` are the last 32 bytes of their ids.
    function hasRuled(
        IVault vault,
        bytes32 claim,
        bytes32 challenge,
        Outcome outcome,
        bytes32[] calldata path
    ) internal view returns (bool) {
        bytes32 content = keccak256(abi.encode(VERDICT_LEAF, claim, challenge, outcome));
        return vault.proves(keccak256(abi.encode(content)), path);
    }
}
