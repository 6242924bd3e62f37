---@meta sign.mqtt
-- The service's MQTT 3.1.1 client, in C. It never blocks, and it is not public.

---@class sign.mqtt.Login
---@field id string
---@field will_topic string the broker retains "offline" there when the connection is lost
---@field keep_alive integer seconds
---@field user? string
---@field password? string

---`read` gives one event: "connected"; "message", its topic, its payload (false if it is too long)
---and whether it is a retained one; "denied" and a subscription's id; or "other". It gives false if
---nothing has come, and nil and a message once the connection has failed.
---@class sign.mqtt.Client: userdata
---@field connect fun(self, address: string, port: integer, login: sign.mqtt.Login): true?, string? only begins
---@field read fun(self): string|false?, ...
---@field tend fun(self): true?, string? writes what is left over, and keeps the connection alive
---@field is_backed_up fun(self): boolean whether something is left over
---@field fd fun(self): integer
---@field publish fun(self, topic: string, payload: string) retained
---@field subscribe fun(self, topic: string): integer its id
---@field unsubscribe fun(self, topic: string)
---@field close fun(self, is_orderly?: boolean) an orderly end takes the will back

---@class sign.mqtt
---@field new fun(size_limit: integer, tls_host?: string, ca_file?: string): sign.mqtt.Client?, string?
local mqtt = {}

return mqtt
