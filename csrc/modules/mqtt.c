/* sign.mqtt: an MQTT client that never blocks, on libmosquitto without its thread.
 * lua/sign/mqtt.meta.lua describes it.
 *
 * libmosquitto would block to look a name up, so it is given an address. It would then hold the
 * certificate against that address, so TLS has a context of our own, which knows the name. */
#include "transport/posix.h"

#include "binding/compat.h"

#include <errno.h>
#include <limits.h>
#include <mosquitto.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#define CLIENT "sign.mqtt.Client"
#define NO_ANSWER (-1)

int luaopen_sign_mqtt(lua_State *L);

typedef struct {
    struct mosquitto *connection;
    SSL_CTX *tls;
    char server_name[256]; /* empty for an address */
    int size_limit;
    /* What the callbacks saw. They hold a lock, so they cannot call Lua. */
    int answer; /* to our login */
    int denied; /* the id of a subscription */
    int certificate_error;
    bool is_oversized;
    struct mosquitto_message message;
} client;

static int fail(lua_State *L, const char *message) {
    lua_pushnil(L);
    lua_pushstring(L, message);
    return 2;
}

static void forget_message(client *self) {
    mosquitto_message_free_contents(&self->message);
    self->message = (struct mosquitto_message){0};
}

static void on_connect(struct mosquitto *connection, void *self, int answer) {
    (void)connection;
    ((client *)self)->answer = answer;
}

static void on_subscribe(struct mosquitto *connection, void *self, int id, int count,
                         const int *granted) {
    (void)connection;
    ((client *)self)->denied = count > 0 && granted[0] > 2 ? id : 0;
}

static void on_message(struct mosquitto *connection, void *data,
                       const struct mosquitto_message *message) {
    (void)connection;
    client *self = data;
    struct mosquitto_message kept = *message;
    self->is_oversized = kept.payloadlen > self->size_limit;
    kept.payloadlen = self->is_oversized ? 0 : kept.payloadlen;
    forget_message(self);
    if (mosquitto_message_copy(&self->message, &kept) != MOSQ_ERR_SUCCESS) {
        self->message = (struct mosquitto_message){0};
    }
}

static client *client_of(const SSL *session) {
    return SSL_CTX_get_app_data(SSL_get_SSL_CTX(session));
}

static int on_verify(int is_good, X509_STORE_CTX *store) {
    if (!is_good) {
        SSL *session = X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
        client_of(session)->certificate_error = X509_STORE_CTX_get_error(store);
    }
    return is_good;
}

/* A hosted broker picks its certificate by this name, where libmosquitto has put the address. */
static void on_tls_step(const SSL *session, int step, int result) {
    (void)result;
    if (step == SSL_CB_HANDSHAKE_START) {
        char *name = client_of(session)->server_name;
        name = name[0] != '\0' ? name : NULL;
        SSL_set_tlsext_host_name((SSL *)(uintptr_t)session, name); /* NOLINT: it is ours */
    }
}

/* Returns what went wrong, if anything. */
static const char *prepare_tls(client *self, const char *host, const char *authority) {
    self->tls = SSL_CTX_new(TLS_client_method());
    if (self->tls == NULL) {
        return "cannot set up TLS";
    }
    X509_VERIFY_PARAM *expected = SSL_CTX_get0_param(self->tls);
    X509_VERIFY_PARAM_set_hostflags(expected, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    if (X509_VERIFY_PARAM_set1_ip_asc(expected, host) != 1) {
        if (host[0] == '\0' || X509_VERIFY_PARAM_set1_host(expected, host, 0) != 1) {
            return "cannot set up TLS for this host";
        }
        (void)snprintf(self->server_name, sizeof self->server_name, "%s", host);
    }
    SSL_CTX_set_app_data(self->tls, self);
    SSL_CTX_set_min_proto_version(self->tls, TLS1_2_VERSION);
    SSL_CTX_set_verify(self->tls, SSL_VERIFY_PEER, on_verify);
    SSL_CTX_set_info_callback(self->tls, on_tls_step);
    SSL_CTX_set_default_verify_paths(self->tls);
    if (authority != NULL && SSL_CTX_load_verify_locations(self->tls, authority, NULL) != 1) {
        return "the file of authorities holds no certificate in PEM form";
    }
    return NULL;
}

static int mqtt_new(lua_State *L) {
    int size_limit = (int)luaL_checkinteger(L, 1);
    const char *host = luaL_optstring(L, 2, NULL);
    const char *authority = luaL_optstring(L, 3, NULL);
    client *self = lua_newuserdata(L, sizeof *self);
    *self = (client){.size_limit = size_limit, .answer = NO_ANSWER};
    sign_lua_set_type(L, CLIENT);
    const char *problem = host != NULL ? prepare_tls(self, host, authority) : NULL;
    return problem != NULL ? fail(L, problem) : 1;
}

static void hang_up(client *self) {
    mosquitto_destroy(self->connection);
    forget_message(self);
    self->connection = NULL;
    self->answer = NO_ANSWER;
    self->denied = 0;
    self->certificate_error = X509_V_OK;
}

/* libmosquitto's own words are vague, or wrong. */
static int push_failure(lua_State *L, const client *self, int result, int error) {
    lua_pushnil(L);
    if (self->certificate_error != X509_V_OK) {
        lua_pushfstring(L, "its certificate is not accepted: %s",
                        X509_verify_cert_error_string(self->certificate_error));
    } else if (self->answer == 4 || self->answer == 5) {
        lua_pushliteral(L, "it refused the login: check the user and the password");
    } else if (self->answer > 0) {
        lua_pushstring(L, mosquitto_connack_string(self->answer));
    } else if (result == MOSQ_ERR_KEEPALIVE) {
        lua_pushliteral(L, "it has stopped answering");
    } else if (self->answer == 0) {
        lua_pushliteral(L, "the connection was lost");
    } else if (result == MOSQ_ERR_ERRNO && error != EBADF && error != EPROTO && error != 0) {
        lua_pushfstring(L, "cannot connect: %s", strerror(error));
    } else if (result == MOSQ_ERR_MALFORMED_UTF8 || result == MOSQ_ERR_INVAL) {
        lua_pushliteral(L, "the user's name is not good UTF-8");
    } else {
        lua_pushfstring(L, "cannot connect: nothing there speaks MQTT %s TLS",
                        self->tls != NULL ? "with" : "without");
    }
    return 2;
}

static int push_result(lua_State *L, const client *self, int result) {
    if (result != MOSQ_ERR_SUCCESS) {
        return push_failure(L, self, result, errno);
    }
    lua_pushboolean(L, true);
    return 1;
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
    mosquitto_message_callback_set(connection, on_message);
    mosquitto_int_option(connection, MOSQ_OPT_TCP_NODELAY, 1);
    const char *user = text_field(L, "user");
    int result = mosquitto_username_pw_set(connection, user, text_field(L, "password"));
    if (result == MOSQ_ERR_SUCCESS) {
        static const char will[] = "offline";
        const char *topic = text_field(L, "will_topic");
        result = mosquitto_will_set(connection, topic, sizeof will - 1, will, 0, true);
    }
    if (result == MOSQ_ERR_SUCCESS && self->tls != NULL) {
        mosquitto_int_option(connection, MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0);
        result = mosquitto_void_option(connection, MOSQ_OPT_SSL_CTX, self->tls);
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
    hang_up(self);
    ERR_clear_error();
    self->connection = mosquitto_new(text_field(L, "id"), true, self);
    if (self->connection == NULL) {
        return push_result(L, self, MOSQ_ERR_ERRNO);
    }
    int result = configure(L, self);
    if (result == MOSQ_ERR_SUCCESS) {
        result = mosquitto_connect_async(self->connection, address, port, keep_alive);
    }
    return push_result(L, self, result);
}

static client *check_connected(lua_State *L) {
    client *self = luaL_checkudata(L, 1, CLIENT);
    luaL_argcheck(L, self->connection != NULL, 1, "not connected");
    return self;
}

/* With TLS, libmosquitto takes a port that is closed for one that is slow. */
static int push_silence(lua_State *L, const client *self) {
    struct pollfd watched = {.fd = mosquitto_socket(self->connection)};
    if (self->answer == NO_ANSWER && poll(&watched, 1, 0) == 1) {
        int error = 0;
        socklen_t size = sizeof error;
        getsockopt(watched.fd, SOL_SOCKET, SO_ERROR, &error, &size);
        return error != 0 ? push_failure(L, self, MOSQ_ERR_ERRNO, error)
                          : fail(L, "cannot connect: it refused or closed the connection");
    }
    lua_pushboolean(L, false);
    return 1;
}

static int push_message(lua_State *L, client *self) {
    const struct mosquitto_message *message = &self->message;
    lua_pushliteral(L, "message");
    lua_pushstring(L, message->topic);
    if (self->is_oversized) {
        lua_pushboolean(L, false);
    } else {
        lua_pushlstring(L, message->payload ? message->payload : "", (size_t)message->payloadlen);
    }
    lua_pushboolean(L, message->retain);
    forget_message(self);
    return 4;
}

/* All is at QoS 0, so libmosquitto reads one packet at a time. */
static int client_read(lua_State *L) {
    client *self = check_connected(L);
    bool was_answered = self->answer != NO_ANSWER;
    errno = 0;
    int result = mosquitto_loop_read(self->connection, 1);
    int error = errno;
    if (result != MOSQ_ERR_SUCCESS || mosquitto_socket(self->connection) < 0) {
        return push_failure(L, self, result, error);
    }
    if (self->message.topic != NULL) {
        return push_message(L, self);
    }
    if (self->denied != 0) {
        lua_pushliteral(L, "denied");
        lua_pushinteger(L, self->denied);
        self->denied = 0;
        return 2;
    }
    if (self->answer == NO_ANSWER || (was_answered && error == EAGAIN)) {
        return push_silence(L, self);
    }
    lua_pushstring(L, was_answered ? "other" : "connected");
    return 1;
}

static int client_tend(lua_State *L) {
    client *self = check_connected(L);
    int result = mosquitto_loop_misc(self->connection);
    if (result == MOSQ_ERR_SUCCESS && mosquitto_want_write(self->connection)) {
        result = mosquitto_loop_write(self->connection, 1);
    }
    return push_result(L, self, result);
}

static int client_is_backed_up(lua_State *L) {
    lua_pushboolean(L, mosquitto_want_write(check_connected(L)->connection));
    return 1;
}

static int client_fd(lua_State *L) {
    lua_pushinteger(L, mosquitto_socket(check_connected(L)->connection));
    return 1;
}

/* A lost connection shows in the next read, so these three report nothing. */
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
    mosquitto_unsubscribe(check_connected(L)->connection, NULL, luaL_checkstring(L, 2));
    return 0;
}

static int client_close(lua_State *L) {
    client *self = luaL_checkudata(L, 1, CLIENT);
    if (self->connection != NULL && lua_toboolean(L, 2)) {
        mosquitto_disconnect(self->connection);
    }
    hang_up(self);
    return 0;
}

static int client_collect(lua_State *L) {
    client *self = luaL_checkudata(L, 1, CLIENT);
    hang_up(self);
    SSL_CTX_free(self->tls);
    self->tls = NULL;
    return 0;
}

int luaopen_sign_mqtt(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"connect", client_connect},
        {"read", client_read},
        {"tend", client_tend},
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
