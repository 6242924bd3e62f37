---@meta sign.httpd
-- The service's HTTP server, in C. It never blocks, and it is not public. It keeps 256 connections
-- at most, and closes one that has been idle for 10 seconds. While it is full, it also closes
-- the one that has kept it waiting longest, after 2 seconds.

---`take` gives a request that has come whole: its id, its method, its path, its headers as a list of
---names and values (false if there are over 128), and its body (false if it is too long).
---@class sign.httpd.Server: userdata
---@field fd fun(self): integer? readable when `run` has work; none where the system has no such thing
---@field run fun(self): number reads and writes what it can; returns the most seconds until the next call
---@field take fun(self): integer?, string, string, string[]|false, string|false
---@field respond fun(self, id: integer, status: integer, headers: table<string, string>, body: string) `run` then sends it
---@field close fun(self) drops the requests that have no answer

---@class sign.httpd
---@field open fun(listener: integer, body_limit: integer): sign.httpd.Server?, string? on a copy of that socket
local httpd = {}

return httpd
