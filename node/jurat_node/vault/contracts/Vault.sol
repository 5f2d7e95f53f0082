// SPDX-License-Identifier: Apache-2.0
pragma solidity 0.8.37;

import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {MerkleProof} from "@openzeppelin/contracts/utils/cryptography/MerkleProof.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";

import {Signer, Signers} from "./Signers.sol";

/// Holds the tokens that back a Jurat network's credits. Its signers are custodians, and it has
/// not been audited.
///
/// Amounts are in millionths of a credit, and one credit is one token. Nothing is `immutable`, so
/// that every vault has the same code and a node can check it against one hash.
contract Vault is ReentrancyGuardTransient {
    using SafeERC20 for IERC20Metadata;
    using Signers for Signer[];

    struct Terms {
        bytes32 network;
        IERC20Metadata token;
        uint64 cap;
        uint64 minDeposit;
        uint64 dailyLimit;
        uint32 delaySeconds;
        uint32 delayBlocks;
    }

    /// The end of a delay. Both must pass, so that a jump in the chain's clock skips nothing.
    struct Due {
        uint64 time;
        uint64 height;
    }

    struct Status {
        uint64 era;
        bytes32 signers;
        bytes32 nextSigners;
        Due handover;
        address frozenBy;
        uint64 size;
        uint64 deposits;
        bytes32 inbox;
        uint256 deposited;
        uint256 paid;
        uint256 held;
        uint64 allowance;
    }

    uint8 private constant CREDIT_DECIMALS = 6;
    /// The most that the network's rules can count.
    uint64 private constant MAX_CAP = 1e18;
    uint256 private constant WITHDRAWAL_LEAF = 1;

    bytes32 private constant DOMAIN = keccak256(
        "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract,"
        "bytes32 salt)"
    );
    bytes32 private constant CHECKPOINT = keccak256("Checkpoint(uint64 era,bytes32 root,uint64 size)");
    bytes32 private constant HANDOVER = keccak256("Handover(uint64 era,bytes32 next)");
    bytes32 private constant FREEZE = keccak256("Freeze(uint64 era)");
    bytes32 private constant UNFREEZE = keccak256("Unfreeze(uint64 era,bytes32 next,bool pardon)");

    Terms public terms;
    bytes32 public coldKeys;
    /// The token's units in one of ours.
    uint256 public scale;
    uint256 public born;
    /// Those who froze the vault and were not pardoned.
    mapping(address key => bool) public barred;
    /// By leaf and not by number, so that a forged withdrawal cannot use up a true one.
    mapping(bytes32 leaf => uint64) public paidOf;

    bytes32 private _signers;
    bytes32 private _nextSigners;
    Due private _handover;
    address private _frozenBy;
    /// Every signature names its era, and dies with it.
    uint64 private _era;
    /// Roots are filed under this count, so that raising it cancels them all.
    uint32 private _unfreezings;
    mapping(uint32 unfreezings => mapping(bytes32 root => Due)) private _roots;

    bytes32 private _inbox;
    uint64 private _size;
    uint64 private _deposits;
    uint128 private _deposited;
    uint128 private _paid;
    /// When the allowance is whole again: a time, multiplied by the daily limit to keep it exact.
    uint128 private _refilled;

    event Deposited(uint64 indexed number, address indexed sender, address indexed to, uint64 amount);
    event Paid(uint64 indexed number, address indexed to, uint64 amount, uint64 left);
    /// These two carry their signatures, so that no endpoint can scare a node with a made-up theft.
    event Posted(uint64 indexed era, bytes32 root, uint64 size, bytes[] signatures);
    event Announced(uint64 indexed era, Signer[] next, bytes[] signatures);
    event EraBegan(uint64 indexed era, Signer[] signers, bool afterFreeze);
    event Frozen(uint64 indexed era, address indexed by);

    error BadTerms();
    error IsFrozen();
    error NotFrozen();
    error Barred();
    error NoRecipient();
    error DepositTooSmall();
    error OverCap();
    error StaleRoot();
    error NotProven();
    error AlreadyPaid();
    error LimitReached();
    error Unbacked();
    error HandoverPending();
    error TooEarly();

    modifier notFrozen() {
        require(_frozenBy == address(0), IsFrozen());
        _;
    }

    constructor(Terms memory chosen, Signer[] memory signers, Signer[] memory cold) {
        uint8 decimals = chosen.token.decimals();
        require(decimals >= CREDIT_DECIMALS && chosen.dailyLimit > 0, BadTerms());
        require(chosen.minDeposit > 0 && chosen.minDeposit <= chosen.cap, BadTerms());
        require(chosen.cap <= MAX_CAP && chosen.delaySeconds > 0 && chosen.delayBlocks > 0, BadTerms());
        terms = chosen;
        scale = 10 ** (decimals - CREDIT_DECIMALS);
        born = block.number;
        coldKeys = Signers.admit(cold);
        _signers = Signers.admit(signers);
        emit EraBegan(0, signers, false);
    }

    /// Credits `to` on the network with what arrives, which a token's fee makes less than `amount`.
    function deposit(address to, uint64 amount) external nonReentrant notFrozen {
        require(to != address(0), NoRecipient());
        uint256 before = terms.token.balanceOf(address(this));
        terms.token.safeTransferFrom(msg.sender, address(this), amount * scale);
        uint256 arrived = (terms.token.balanceOf(address(this)) - before) / scale;
        require(arrived >= terms.minDeposit, DepositTooSmall());
        // By the books and not the balance, or a gift of tokens could shut depositors out.
        require(_deposited - _paid + arrived <= terms.cap, OverCap());
        _deposited += uint64(arrived);
        _inbox = keccak256(abi.encode(_inbox, _deposits, msg.sender, to, arrived));
        emit Deposited(_deposits++, msg.sender, to, uint64(arrived));
    }

    /// Starts the delay of a root over the network's first `size` leaves. Earlier roots stay good.
    function post(bytes32 root, uint64 size, Signer[] calldata signers, bytes[] calldata signatures)
        external
        notFrozen
    {
        require(root != 0 && size > _size && _roots[_unfreezings][root].time == 0, StaleRoot());
        signers.requireHash(_signers);
        signers.requireQuorum(_digest(abi.encode(CHECKPOINT, _era, root, size)), signatures);
        _roots[_unfreezings][root] = _startDelay();
        _size = size;
        emit Posted(_era, root, size, signatures);
    }

    /// Pays as much of a withdrawal as the limit now allows. The rest waits for another call.
    function claim(uint64 number, address to, uint64 amount, bytes32[] calldata path)
        external
        nonReentrant
        notFrozen
    {
        bytes32 leaf = keccak256(abi.encode(keccak256(abi.encode(WITHDRAWAL_LEAF, number, to, amount))));
        require(proves(leaf, path), NotProven());
        uint64 owed = amount - paidOf[leaf];
        require(owed > 0, AlreadyPaid());
        uint64 part = uint64(Math.min(owed, _allowance()));
        require(part > 0, LimitReached());
        require(_paid + part <= _deposited, Unbacked());
        paidOf[leaf] += part;
        _paid += part;
        _refilled = uint128(Math.max(_refilled, _scaledTime()) + uint256(part) * 1 days);
        emit Paid(number, to, part, owed - part);
        terms.token.safeTransfer(to, part * scale);
    }

    /// Starts the delay of a handover. Until it is over the present signers sign, and can freeze.
    function announce(Signer[] calldata next, Signer[] calldata signers, bytes[] calldata signatures)
        external
        notFrozen
    {
        require(_nextSigners == 0, HandoverPending());
        _nextSigners = Signers.admit(next);
        signers.requireHash(_signers);
        signers.requireQuorum(_digest(abi.encode(HANDOVER, _era, _nextSigners)), signatures);
        _handover = _startDelay();
        emit Announced(_era, next, signatures);
    }

    function handOver(Signer[] calldata next) external notFrozen {
        next.requireHash(_nextSigners);
        require(_hasPassed(_handover), TooEarly());
        _beginEra(next, _nextSigners, false);
    }

    /// Stops everything, on the word of any one signer. Anyone may bring it: a key needs no gas.
    function freeze(Signer[] calldata signers, uint256 index, bytes calldata signature)
        external
        notFrozen
    {
        signers.requireHash(_signers);
        address key = signers[index].key;
        require(!barred[key], Barred());
        Signers.requireSignature(key, _digest(abi.encode(FREEZE, _era)), signature);
        _frozenBy = key;
        emit Frozen(_era, key);
    }

    /// Starts again under `next`, with no handover and no root, not even one whose delay is over:
    /// a theft may have been noticed late. The network's next root covers all that is still owed.
    function unfreeze(
        Signer[] calldata next,
        bool pardon,
        Signer[] calldata cold,
        bytes[] calldata signatures
    ) external {
        require(_frozenBy != address(0), NotFrozen());
        bytes32 nextHash = Signers.admit(next);
        cold.requireHash(coldKeys);
        cold.requireQuorum(_digest(abi.encode(UNFREEZE, _era, nextHash, pardon)), signatures);
        barred[_frozenBy] = !pardon;
        delete _frozenBy;
        delete _size;
        _unfreezings++;
        _beginEra(next, nextHash, true);
    }

    /// Whether a leaf is under a root whose delay is over. Nothing is, while the vault is frozen.
    function proves(bytes32 leaf, bytes32[] calldata path) public view returns (bool) {
        return _frozenBy == address(0)
            && _hasPassed(ripens(MerkleProof.processProofCalldata(path, leaf)));
    }

    /// Zeros for a root that was never posted, or was cancelled.
    function ripens(bytes32 root) public view returns (Due memory) {
        return _roots[_unfreezings][root];
    }

    function status() external view returns (Status memory) {
        return Status({
            era: _era,
            signers: _signers,
            nextSigners: _nextSigners,
            handover: _handover,
            frozenBy: _frozenBy,
            size: _size,
            deposits: _deposits,
            inbox: _inbox,
            deposited: _deposited,
            paid: _paid,
            held: terms.token.balanceOf(address(this)) / scale,
            allowance: _allowance()
        });
    }

    function _beginEra(Signer[] calldata signers, bytes32 signersHash, bool afterFreeze) private {
        _signers = signersHash;
        delete _nextSigners;
        delete _handover;
        emit EraBegan(++_era, signers, afterFreeze);
    }

    /// A bucket that holds one day's limit, and takes a day to fill from empty.
    function _allowance() private view returns (uint64) {
        uint256 missing = Math.ceilDiv(Math.saturatingSub(_refilled, _scaledTime()), 1 days);
        return terms.dailyLimit - uint64(missing);
    }

    function _scaledTime() private view returns (uint256) {
        return block.timestamp * terms.dailyLimit;
    }

    function _startDelay() private view returns (Due memory) {
        return Due(uint64(block.timestamp) + terms.delaySeconds, uint64(block.number) + terms.delayBlocks);
    }

    function _hasPassed(Due memory due) private view returns (bool) {
        return due.time > 0 && block.timestamp >= due.time && block.number >= due.height;
    }

    function _digest(bytes memory message) private view returns (bytes32) {
        bytes memory domain = abi.encode(
            DOMAIN, keccak256("Jurat vault"), keccak256("1"), block.chainid, this, terms.network
        );
        return MessageHashUtils.toTypedDataHash(keccak256(domain), keccak256(message));
    }
}
