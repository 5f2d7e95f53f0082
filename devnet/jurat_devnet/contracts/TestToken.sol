// SPDX-License-Identifier: Apache-2.0
pragma solidity 0.8.37;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// A worthless token that anyone can mint, and make misbehave in the ways that real ones do.
contract TestToken is ERC20("Test token", "TEST") {
    uint8 private immutable _decimals;
    uint256 private _feePerMillion;
    bool private _isPaused;
    mapping(address holder => bool) private _isBlocked;

    error TokenPaused();
    error HolderBlocked();

    constructor(uint8 decimals_) {
        _decimals = decimals_;
    }

    function decimals() public view override returns (uint8) {
        return _decimals;
    }

    function mint(address to, uint256 amount) external {
        super._update(address(0), to, amount);
    }

    function burn(address from, uint256 amount) external {
        super._update(from, address(0), amount);
    }

    function setFee(uint256 perMillion) external {
        _feePerMillion = perMillion;
    }

    function setBlocked(address holder, bool isBlocked) external {
        _isBlocked[holder] = isBlocked;
    }

    function setPaused(bool isPaused) external {
        _isPaused = isPaused;
    }

    function _update(address from, address to, uint256 amount) internal override {
        require(!_isPaused, TokenPaused());
        require(!_isBlocked[from] && !_isBlocked[to], HolderBlocked());
        uint256 fee = amount * _feePerMillion / 1e6;
        if (fee > 0) super._update(from, address(0), fee);
        super._update(from, to, amount - fee);
    }
}
