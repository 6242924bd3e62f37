---@meta sign.mqtt
-- The service's MQTT 3.1.1 client, in C. It never blocks, and it is not public.

---@class sign.mqtt.Login
---@field id string
---@field will_topic? string the broker says "offline" there when the connection is lost
---@field retains_will? boolean
---@field keep_alive integer seconds
---@field user? string
---@field password? string

---Why a connection failed. "closed" is by the broker, without a word, and "identifier" is its
---answer that it rejects the client's.
---@alias sign.mqtt.Cause "unreachable"|"refused"|"identifier"|"closed"|"broken"

---`read` gives the next event: "connected"; "message", its topic, its payload (false if it is too
---long) and whether it is a retained one; "subscribed", "denied" or "unsubscribed", and the
---request's id; or "other". It gives false if nothing has come. After the last event of a
---connection that has failed, it gives nil, a message and a cause.
---@class sign.mqtt.Client: userdata
---@field connect fun(self, address: string, port: integer, login: sign.mqtt.Login): true?, string?, sign.mqtt.Cause? only begins
---@field read fun(self): string|false?, ...
---@field maintain fun(self): boolean writes what is left over, keeps the connection alive, and says whether to read at once
---@field is_backed_up fun(self): boolean whether something is left over
---@field fd fun(self): integer
---@field publish fun(self, topic: string, payload: string) retained
---@field subscribe fun(self, topic: string): integer its id
---@field unsubscribe fun(self, topic: string): integer its id
---@field close fun(self, is_orderly?: boolean) an orderly end takes the will back

---@class sign.mqtt
---@field new fun(size_limit: integer, tls_host?: string, ca_file?: string, cert_file?: string, key_file?: string): sign.mqtt.Client?, string?
local mqtt = {}

return mqtt
