/* sign.mqtt: an MQTT client that never blocks, on libmosquitto without its thread.
 * lua/sign/mqtt.meta.lua describes it. */
#include "transport/posix.h"

#include "binding/compat.h"
#include "modules/mqtt/events.h"
#include "modules/mqtt/tls.h"

#include <errno.h>
#include <limits.h>
#include <mosquitto.h>
#include <openssl/err.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

#define CLIENT "sign.mqtt.Client"
#define NO_ANSWER (-1)
#define READ_AHEAD 65536 /* bytes of events */

int luaopen_sign_mqtt(lua_State *L);

typedef struct {
    struct mosquitto *connection;
    sign_mqtt_tls tls;
    int size_limit;
    sign_mqtt_events events;
    int answer;  /* to our login */
    int failure; /* libmosquitto's result, which is reported after the events before it */
    int error;   /* errno at that time */
} client;

static void note_result(client *self, int result) {
    if (self->failure == MOSQ_ERR_SUCCESS) {
        self->failure = result;
        self->error = errno;
    }
}

/* An event that cannot be kept ends the connection, so that no gap goes unnoticed. */
static void add_event(client *self, sign_mqtt_event event) {
    if (self->failure == MOSQ_ERR_SUCCESS && !sign_mqtt_events_add(&self->events, event)) {
        note_result(self, MOSQ_ERR_NOMEM);
    }
    /* libmosquitto reads on while TLS has data, unless it sees this. The rest then waits. */
    if (self->events.size > READ_AHEAD) {
        errno = EAGAIN;
    }
}

static void on_connect(struct mosquitto *connection, void *data, int answer) {
    (void)connection;
    client *self = data;
    self->answer = answer;
    if (answer == 0) {
        add_event(self, (sign_mqtt_event){.kind = SIGN_MQTT_CONNECTED});
    }
}

static void on_subscribe(struct mosquitto *connection, void *self, int id, int count,
                         const int *granted) {
    (void)connection;
    sign_mqtt_kind kind = count > 0 && granted[0] > 2 ? SIGN_MQTT_DENIED : SIGN_MQTT_SUBSCRIBED;
    add_event(self, (sign_mqtt_event){.kind = kind, .id = id});
}

static void on_unsubscribe(struct mosquitto *connection, void *self, int id) {
    (void)connection;
    add_event(self, (sign_mqtt_event){.kind = SIGN_MQTT_UNSUBSCRIBED, .id = id});
}

static void on_message(struct mosquitto *connection, void *data,
                       const struct mosquitto_message *message) {
    (void)connection;
    client *self = data;
    sign_mqtt_event event = {
        .kind = SIGN_MQTT_MESSAGE, .topic = message->topic, .is_retained = message->retain};
    if (message->payloadlen <= self->size_limit) {
        event.payload = message->payload != NULL ? message->payload : "";
        event.payload_size = (size_t)message->payloadlen;
    }
    add_event(self, event);
}

static int mqtt_new(lua_State *L) {
    int size_limit = (int)luaL_checkinteger(L, 1);
    const char *host = luaL_optstring(L, 2, NULL);
    const char *ca_file = luaL_optstring(L, 3, NULL);
    const char *cert_file = luaL_optstring(L, 4, NULL);
    const char *key_file = luaL_optstring(L, 5, cert_file);
    client *self = lua_newuserdata(L, sizeof *self);
    *self = (client){.size_limit = size_limit, .answer = NO_ANSWER};
    sign_lua_set_type(L, CLIENT);
    if (host == NULL) {
        return 1;
    }
    const char *problem = sign_mqtt_tls_open(&self->tls, host, ca_file);
    if (problem == NULL && cert_file != NULL) {
        problem = sign_mqtt_tls_identify(&self->tls, cert_file, key_file);
    }
    if (problem != NULL) {
        lua_pushnil(L);
        lua_pushstring(L, problem);
        return 2;
    }
    return 1;
}

static void reset_connection(client *self) {
    mosquitto_destroy(self->connection);
    while (self->events.first != NULL) {
        sign_mqtt_events_remove(&self->events);
    }
    self->connection = NULL;
    self->answer = NO_ANSWER;
    self->failure = MOSQ_ERR_SUCCESS;
    self->tls.handshake = (sign_mqtt_handshake){0};
}

/* Each of the next three pushes a message, and returns the cause that goes with it. */
static const char *explain_answer(lua_State *L, int answer) {
    if (answer == 2) {
        lua_pushliteral(L, "it rejects our client identifier, which is signctl- and the --site");
        return "identifier";
    }
    if (answer == 4 || answer == 5) {
        lua_pushliteral(L, "it refused the login: check the user and the password");
    } else {
        lua_pushstring(L, mosquitto_connack_string(answer));
    }
    return "refused";
}

/* The broker's alert may be lost when it resets the connection. */
static const char *explain_certificate_request(lua_State *L, const sign_mqtt_tls *tls) {
    int alert = tls->handshake.alert;
    if (SSL_CTX_get0_certificate(tls->context) == NULL) {
        lua_pushliteral(L, "it demands a client certificate: give --cert-file and --key-file");
    } else if (alert != 0) {
        lua_pushfstring(L, "it refused our client certificate: %s",
                        SSL_alert_desc_string_long(alert));
    } else {
        lua_pushliteral(L, "it closed the connection, and may have refused our client certificate");
    }
    return alert != 0 ? "refused" : "closed";
}

static const char *explain_no_answer(lua_State *L, const client *self) {
    const sign_mqtt_handshake *handshake = &self->tls.handshake;
    int error = self->failure == MOSQ_ERR_ERRNO ? self->error : 0;
    if (handshake->certificate_error != X509_V_OK) {
        lua_pushfstring(L, "its certificate is not accepted: %s",
                        X509_verify_cert_error_string(handshake->certificate_error));
        return "refused";
    }
    if (handshake->wants_certificate) {
        return explain_certificate_request(L, &self->tls);
    }
    if (handshake->is_done) {
        lua_pushliteral(L, "it closed the connection without an answer, after TLS was set up");
        return "closed";
    }
    if (handshake->alert != 0) {
        lua_pushfstring(L, "it refused TLS: %s", SSL_alert_desc_string_long(handshake->alert));
        return "refused";
    }
    if (self->failure == MOSQ_ERR_MALFORMED_UTF8 || self->failure == MOSQ_ERR_INVAL) {
        lua_pushliteral(L, "the user's name is not good UTF-8");
        return "refused";
    }
    bool has_tls = self->tls.context != NULL;
    if (error != EBADF && error != EPROTO && error != 0) {
        lua_pushfstring(L, "cannot connect: %s", strerror(error));
    } else if (self->failure == MOSQ_ERR_NO_CONN) {
        lua_pushliteral(L, "cannot connect: it refused or closed the connection");
    } else {
        lua_pushfstring(L, "cannot connect: nothing there speaks MQTT %s TLS",
                        has_tls ? "with" : "without");
    }
    return !has_tls && (error == 0 || error == ECONNRESET) ? "closed" : "unreachable";
}

/* libmosquitto's own words are vague, or wrong. */
static int push_failure(lua_State *L, const client *self) {
    const char *cause = "broken";
    lua_pushnil(L);
    if (self->failure == MOSQ_ERR_NOMEM) {
        lua_pushliteral(L, "there is no room for its messages");
    } else if (self->failure == MOSQ_ERR_KEEPALIVE) {
        lua_pushliteral(L, "it has stopped answering");
    } else if (self->answer == NO_ANSWER) {
        cause = explain_no_answer(L, self);
    } else if (self->answer > 0) {
        cause = explain_answer(L, self->answer);
    } else {
        lua_pushliteral(L, "the connection was lost");
        cause = "closed";
    }
    lua_pushstring(L, cause);
    return 3;
}

/* It stays on the stack, so the pointer is good until the caller returns. */
static const char *text_field(lua_State *L, const char *key) {
    lua_getfield(L, 4, key);
    return lua_tostring(L, -1);
}

static int configure(lua_State *L, client *self) {
    struct mosquitto *connection = self->connection;
    mosquitto_connect_callback_set(connection, on_connect);
    mosquitto_subscribe_callback_set(connection, on_subscribe);
    mosquitto_unsubscribe_callback_set(connection, on_unsubscribe);
    mosquitto_message_callback_set(connection, on_message);
    mosquitto_int_option(connection, MOSQ_OPT_TCP_NODELAY, 1);
    const char *user = text_field(L, "user");
    int result = mosquitto_username_pw_set(connection, user, text_field(L, "password"));
    const char *topic = text_field(L, "will_topic");
    if (result == MOSQ_ERR_SUCCESS && topic != NULL) {
        static const char will[] = "offline";
        lua_getfield(L, 4, "retains_will");
        bool is_retained = lua_toboolean(L, -1);
        result = mosquitto_will_set(connection, topic, sizeof will - 1, will, 0, is_retained);
    }
    if (result == MOSQ_ERR_SUCCESS && self->tls.context != NULL) {
        mosquitto_int_option(connection, MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0);
        result = mosquitto_void_option(connection, MOSQ_OPT_SSL_CTX, self->tls.context);
    }
    return result;
}

static int client_connect(lua_State *L) {
    client *self = luaL_checkudata(L, 1, CLIENT);
    const char *address = luaL_checkstring(L, 2);
    int port = (int)luaL_checkinteger(L, 3);
    luaL_checktype(L, 4, LUA_TTABLE);
    lua_getfield(L, 4, "keep_alive");
    int keep_alive = (int)lua_tointeger(L, -1);
    reset_connection(self);
    ERR_clear_error();
    self->connection = mosquitto_new(text_field(L, "id"), true, self);
    int result = self->connection != NULL ? configure(L, self) : MOSQ_ERR_ERRNO;
    if (result == MOSQ_ERR_SUCCESS) {
        result = mosquitto_connect_async(self->connection, address, port, keep_alive);
    }
    note_result(self, result);
    if (result != MOSQ_ERR_SUCCESS) {
        return push_failure(L, self);
    }
    lua_pushboolean(L, true);
    return 1;
}

static client *check_connected(lua_State *L) {
    client *self = luaL_checkudata(L, 1, CLIENT);
    luaL_argcheck(L, self->connection != NULL, 1, "not connected");
    return self;
}

/* With TLS, libmosquitto takes a port that is closed for one that is slow. */
static void check_socket(client *self) {
    struct pollfd watched = {.fd = mosquitto_socket(self->connection)};
    if (watched.fd < 0) {
        note_result(self, MOSQ_ERR_CONN_LOST);
    } else if (self->answer == NO_ANSWER && poll(&watched, 1, 0) == 1) {
        int error = 0;
        socklen_t size = sizeof error;
        getsockopt(watched.fd, SOL_SOCKET, SO_ERROR, &error, &size);
        errno = error;
        note_result(self, error != 0 ? MOSQ_ERR_ERRNO : MOSQ_ERR_NO_CONN);
    }
}

static int push_event(lua_State *L, const sign_mqtt_event *event) {
    static const char *const names[] = {
        [SIGN_MQTT_CONNECTED] = "connected",       [SIGN_MQTT_MESSAGE] = "message",
        [SIGN_MQTT_SUBSCRIBED] = "subscribed",     [SIGN_MQTT_DENIED] = "denied",
        [SIGN_MQTT_UNSUBSCRIBED] = "unsubscribed",
    };
    lua_pushstring(L, names[event->kind]);
    if (event->kind != SIGN_MQTT_MESSAGE) {
        lua_pushinteger(L, event->id);
        return 2;
    }
    lua_pushstring(L, event->topic);
    if (event->payload == NULL) {
        lua_pushboolean(L, false);
    } else {
        lua_pushlstring(L, event->payload, event->payload_size);
    }
    lua_pushboolean(L, event->is_retained);
    return 4;
}

static bool has_pending(const client *self) {
    return self->events.first != NULL || self->failure != MOSQ_ERR_SUCCESS;
}

static int client_read(lua_State *L) {
    client *self = check_connected(L);
    bool is_drained = false;
    if (!has_pending(self)) {
        errno = 0;
        int result = mosquitto_loop_read(self->connection, 1);
        is_drained = errno == EAGAIN;
        note_result(self, result);
        check_socket(self);
    }
    if (self->events.first != NULL) {
        int count = push_event(L, self->events.first);
        sign_mqtt_events_remove(&self->events);
        return count;
    }
    if (self->failure != MOSQ_ERR_SUCCESS) {
        return push_failure(L, self);
    }
    if (is_drained || self->answer == NO_ANSWER) {
        lua_pushboolean(L, false);
    } else {
        lua_pushliteral(L, "other");
    }
    return 1;
}

static int client_maintain(lua_State *L) {
    client *self = check_connected(L);
    int result = mosquitto_loop_misc(self->connection);
    if (result == MOSQ_ERR_SUCCESS && mosquitto_want_write(self->connection)) {
        result = mosquitto_loop_write(self->connection, 1);
    }
    note_result(self, result);
    lua_pushboolean(L, has_pending(self));
    return 1;
}

static int client_is_backed_up(lua_State *L) {
    lua_pushboolean(L, mosquitto_want_write(check_connected(L)->connection));
    return 1;
}

static int client_fd(lua_State *L) {
    lua_pushinteger(L, mosquitto_socket(check_connected(L)->connection));
    return 1;
}

/* A lost connection shows in the next read, so these three report no failure. */
static int client_publish(lua_State *L) {
    client *self = check_connected(L);
    const char *topic = luaL_checkstring(L, 2);
    size_t size = 0;
    const char *payload = luaL_checklstring(L, 3, &size);
    luaL_argcheck(L, size <= INT_MAX, 3, "too long");
    mosquitto_publish(self->connection, NULL, topic, (int)size, payload, 0, true);
    return 0;
}

static int client_subscribe(lua_State *L) {
    int id = 0;
    mosquitto_subscribe(check_connected(L)->connection, &id, luaL_checkstring(L, 2), 0);
    lua_pushinteger(L, id);
    return 1;
}

static int client_unsubscribe(lua_State *L) {
    int id = 0;
    mosquitto_unsubscribe(check_connected(L)->connection, &id, luaL_checkstring(L, 2));
    lua_pushinteger(L, id);
    return 1;
}

static int client_close(lua_State *L) {
    client *self = luaL_checkudata(L, 1, CLIENT);
    if (self->connection != NULL && lua_toboolean(L, 2)) {
        mosquitto_disconnect(self->connection);
    }
    reset_connection(self);
    return 0;
}

static int client_collect(lua_State *L) {
    client *self = luaL_checkudata(L, 1, CLIENT);
    reset_connection(self);
    SSL_CTX_free(self->tls.context);
    self->tls.context = NULL;
    return 0;
}

int luaopen_sign_mqtt(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"connect", client_connect},
        {"read", client_read},
        {"maintain", client_maintain},
        {"is_backed_up", client_is_backed_up},
        {"fd", client_fd},
        {"publish", client_publish},
        {"subscribe", client_subscribe},
        {"unsubscribe", client_unsubscribe},
        {"close", client_close},
        {"__gc", client_collect},
        {NULL, NULL},
    };
    mosquitto_lib_init();
    sign_lua_new_class(L, CLIENT, methods);
    lua_newtable(L);
    lua_pushcfunction(L, mqtt_new);
    lua_setfield(L, -2, "new");
    return 1;
}
