// SPDX-License-Identifier: Apache-2.0
pragma solidity 0.8.37;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";

struct Signer {
    address key;
    uint64 power;
}

/// Weighted sets of keys. The vault stores a set's hash, and whoever calls it brings the set.
library Signers {
    uint256 private constant MAX_SIGNERS = 100;

    error BadSet();
    error WrongSet();
    error WrongSignature();
    error NoQuorum();

    /// The hash of a new set. Its keys must rise strictly, so that none is counted twice.
    function admit(Signer[] memory set) internal pure returns (bytes32) {
        require(set.length > 0 && set.length <= MAX_SIGNERS, BadSet());
        address last = address(0);
        for (uint256 i = 0; i < set.length; i++) {
            require(set[i].key > last && set[i].power > 0, BadSet());
            last = set[i].key;
        }
        return keccak256(abi.encode(set));
    }

    function requireHash(Signer[] calldata set, bytes32 expected) internal pure {
        require(keccak256(abi.encode(set)) == expected, WrongSet());
    }

    /// `signatures` has a slot for each signer, which is empty if that one did not sign.
    function requireQuorum(Signer[] calldata set, bytes32 digest, bytes[] calldata signatures)
        internal
        pure
    {
        require(signatures.length == set.length, NoQuorum());
        uint256 total = 0;
        uint256 signed = 0;
        for (uint256 i = 0; i < set.length; i++) {
            total += set[i].power;
            if (signatures[i].length > 0) {
                requireSignature(set[i].key, digest, signatures[i]);
                signed += set[i].power;
            }
        }
        require(3 * signed > 2 * total, NoQuorum());
    }

    function requireSignature(address key, bytes32 digest, bytes calldata signature) internal pure {
        require(ECDSA.recoverCalldata(digest, signature) == key, WrongSignature());
    }
}
