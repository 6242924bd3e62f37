-- A device's share in a link, which ends when the device is closed or collected.
local finalizer = require "sign.finalizer"
local Link = require "sign.link"

---@class sign.Lease
---@field private endpoint sign.Endpoint
---@field private share {link: sign.Link?} apart, so that the finalizer does not hold the lease
---@field private finalizer? any
local Lease = {}
Lease.__index = Lease

---@param endpoint sign.Endpoint
---@return sign.Lease
function Lease.new(endpoint)
  return setmetatable({ endpoint = endpoint, share = {} }, Lease)
end

local function give_up(share)
  local link = share.link
  share.link = nil
  if link then
    link:leave()
  end
end

local function new_finalizer(share)
  return finalizer(function()
    give_up(share)
  end)
end

---@param settings sign.LinkSettings
---@param codec sign.core.Codec
---@param bytes string
---@return true? sent
---@return string? message
---@return sign.Code? code
function Lease:transmit(settings, codec, bytes)
  local share, endpoint = self.share, self.endpoint
  local key = endpoint.key() -- each time: a symlink may lead elsewhere after a replug
  if not share.link or share.link.key ~= key then
    self.finalizer = self.finalizer or new_finalizer(share)
    give_up(share)
    share.link = Link.join(key)
  end
  return share.link:transmit {
    endpoint = endpoint,
    settings = settings,
    codec = codec,
    bytes = bytes,
  }
end

function Lease:close()
  if self.share.link then
    self.share.link:release()
    give_up(self.share)
  end
end

return Lease
