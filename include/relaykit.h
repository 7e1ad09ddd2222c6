/* relaykit: relay selection and clustering for vehicular and mobile ad hoc networks.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * - A function that can fail returns an rk_status, and explains a failure in its last argument,
 *   an rk_error that may be NULL. No other pointer may be NULL unless its comment says so or its
 *   count is 0.
 * - A struct whose first field is `size` may grow. Zero it and set `size` to its sizeof, for input
 *   and for output, and in every element of an array.
 * - Buffers are the caller's. When one is too short the call returns RK_ERROR_BUFFER, reports the
 *   size needed and consumes nothing. The size of text includes its NUL.
 * - Addresses are IPv4 in host byte order; 0 means nobody. Times are nanoseconds. Text is UTF-8.
 * - There is no global state. Use each handle from one thread at a time.
 */

#ifndef RELAYKIT_H
#define RELAYKIT_H

/* Generated from src/ffi by `make header`. Do not edit. */

#include <stddef.h>
#include <stdint.h>

/**
 * Rises when the ABI gains something. A program works with any library whose `rk_abi_version`
 * is at least the value that it was compiled with.
 */
#define RK_ABI_VERSION 3

/**
 * The destination of a datagram for every neighbour.
 */
#define RK_BROADCAST 4294967295

/**
 * RREQ.
 */
#define RK_AODV_REQUEST 1

/**
 * RREP, which is also the HELLO.
 */
#define RK_AODV_REPLY 2

/**
 * RERR.
 */
#define RK_AODV_ERROR 3

/**
 * RREP-ACK.
 */
#define RK_AODV_ACK 4

/**
 * CLUSTER_STATUS.
 */
#define RK_AODV_CLUSTER_STATUS 65

/**
 * JOIN_REQUEST.
 */
#define RK_AODV_JOIN_REQUEST 66

/**
 * JOIN_ACCEPT.
 */
#define RK_AODV_JOIN_ACCEPT 67

/**
 * The link will not last, or joins nodes that move differently.
 */
#define RK_BACKBONE_BRIEF 1

/**
 * It is weak, or about to break.
 */
#define RK_BACKBONE_FADING 2

/**
 * The node at its far end is a relay.
 */
#define RK_BACKBONE_RELAY 4

#if defined(RK_FEATURE_METRICS)
/**
 * The most loss that is worked out, in dB. No radio is heard behind as much.
 */
#define RK_MAX_BUILDING_LOSS 150
#endif

/**
 * A beacon.
 */
#define RK_CLSF_BEACON 1

/**
 * An application's message.
 */
#define RK_CLSF_BROADCAST 2

/**
 * CLSF's inter-cluster relays: as few as its rules find.
 */
#define RK_BRIDGE_ICR 0

/**
 * The connectors of the energy-aware clustering: the heaviest.
 */
#define RK_BRIDGE_CONNECTORS 1

/**
 * The name of a protocol or setting.
 */
#define RK_FIELD_NAME 0

/**
 * What it is or does, in a line.
 */
#define RK_FIELD_HELP 1

/**
 * A setting's default, or the rule by which it follows others.
 */
#define RK_FIELD_DEFAULT 2

/**
 * The values that a setting accepts, in words.
 */
#define RK_FIELD_ACCEPTS 3

/**
 * A setting's type: "seconds", "number", "integer", "flag" or "choice".
 */
#define RK_FIELD_TYPE 4

/**
 * The most bytes of a trailer.
 */
#define RK_MAX_TRAILER 65

/**
 * The packet has come from a neighbour: not from an application, nor from a gateway's wired side.
 */
#define RK_PACKET_FORWARDED 1

/**
 * `id` is set.
 */
#define RK_PACKET_HAS_ID 2

/**
 * `deadline` is set.
 */
#define RK_PACKET_HAS_DEADLINE 4

/**
 * `hops_left` is set. Leave it out if your IP layer counts the hops.
 */
#define RK_PACKET_HAS_HOPS_LEFT 8

/**
 * `x` and `y` are set.
 */
#define RK_PACKET_HAS_POSITION 16

/**
 * The host can act on RK_ACTION_SPLIT.
 */
#define RK_PACKET_MAY_SPLIT 32

/**
 * The neighbour acknowledged the frame.
 */
#define RK_FRAME_ACKNOWLEDGED 0

/**
 * The link layer gave up on the neighbour, or could not resolve its address: the link is broken.
 */
#define RK_FRAME_UNANSWERED 1

/**
 * The host took the frame out of the queue, as RK_ACTION_RECALL asked.
 */
#define RK_FRAME_RECALLED 2

/**
 * Its queue was full, or it waited there for too long. That says nothing about the link.
 */
#define RK_FRAME_DISCARDED 3

/**
 * Send the bytes as one of the protocol's datagrams: from `source` on `interface_id` to `neighbour`,
 * which may be RK_BROADCAST, with `port` and `ttl`. Later releases may add kinds: pass over those
 * you do not know.
 */
#define RK_ACTION_SEND_DATAGRAM 0

/**
 * Send `packet` on `interface_id` to `neighbour`, with the bytes as its trailer.
 */
#define RK_ACTION_TRANSMIT 1

/**
 * `packet` is for this host, or for a network that this node is a gateway to.
 */
#define RK_ACTION_DELIVER 2

/**
 * Discard `packet`, for `reason`.
 */
#define RK_ACTION_DROP 3

/**
 * `packet` has no room for a header that it needs. Cut it into fragments of at most `max_length`
 * bytes, and submit each without a trailer or a previous hop.
 */
#define RK_ACTION_SPLIT 4

/**
 * The link to `neighbour` on `interface_id` has broken. If you can, take the packets that wait for
 * it out of the link layer's queue, and report each as RK_FRAME_RECALLED.
 */
#define RK_ACTION_RECALL 5

/**
 * The bytes are an application message from `source`, with its `sequence` and `hops`.
 */
#define RK_ACTION_MESSAGE 6

/**
 * The node has a new `role`.
 */
#define RK_ACTION_ROLE_CHANGED 7

/**
 * A user's scheme failed or chose what it may not. The bytes are text, without a NUL.
 */
#define RK_ACTION_SCHEME_FAULT 8

/**
 * The bytes are a packet from `rk_node_flood_packet` at `source`, with its `sequence` and `hops`.
 */
#define RK_ACTION_FLOODED_PACKET 9

/**
 * The message type of olsrd's HELLO.
 */
#define RK_ETX_HELLO 201

/**
 * The message type of olsrd's TC.
 */
#define RK_ETX_TC 202

/**
 * GPSR goes round a void on the relative neighbourhood graph.
 */
#define RK_PLANAR_RNG 0

/**
 * On the Gabriel graph.
 */
#define RK_PLANAR_GABRIEL 1

/**
 * A beacon of `gpsr`.
 */
#define RK_GEO_BEACON 1

/**
 * An application's message in `cbf`.
 */
#define RK_GEO_BROADCAST 2

/**
 * Links that are gained and lost. Later releases may add topics.
 */
#define RK_TOPIC_LINKS 0

/**
 * Relays and heads that are chosen and given up, and the node's own role.
 */
#define RK_TOPIC_RELAYS 1

/**
 * Searches, advertisements, routes that break, and the way that each packet is sent.
 */
#define RK_TOPIC_ROUTES 2

/**
 * Packets and datagrams that are dropped, and limits that are reached.
 */
#define RK_TOPIC_DROPS 3

/**
 * Whether a flooded request or application message is forwarded.
 */
#define RK_TOPIC_FLOODS 4

/**
 * The set of every topic.
 */
#define RK_ALL_TOPICS 4294967295

/**
 * The least MTU of an interface.
 */
#define RK_MIN_MTU 128

/**
 * To every node.
 */
#define RK_SCOPE_ALL 0

/**
 * Along CBL's chain, as the RK_CHAIN bits say.
 */
#define RK_SCOPE_CHAIN 1

/**
 * To one node in a circle, by way of CBL's chain.
 */
#define RK_SCOPE_GEO_ANYCAST 2

/**
 * To every node in a circle, by way of CBL's chain.
 */
#define RK_SCOPE_GEO_BROADCAST 3

/**
 * A warning for the nodes within `radius` of the sender. Any protocol that floods keeps it to them.
 */
#define RK_SCOPE_AROUND 4

/**
 * The same for those of them that are behind the sender, as seen along its heading.
 */
#define RK_SCOPE_BEHIND 5

/**
 * To the branches ahead.
 */
#define RK_CHAIN_UP 64

/**
 * To the branches behind.
 */
#define RK_CHAIN_DOWN 32

/**
 * To the leaves of each branch on the way.
 */
#define RK_CHAIN_LEAVES 16

/**
 * Send the packet by the route.
 */
#define RK_ROUTING_FORWARD 0

/**
 * Hold the packet. One RK_EVENT_ROUTE_FOUND or RK_EVENT_ROUTE_FAILED will name it, or, for a packet
 * that was given to `rk_node_route_carried`, one RK_EVENT_ASK_AGAIN.
 */
#define RK_ROUTING_SEARCHING 1

/**
 * Drop the packet, unless it is for this node.
 */
#define RK_ROUTING_NO_ROUTE 2

/**
 * The most bytes of a header that travels with a packet.
 */
#define RK_MAX_HEADER 64

/**
 * The node is down, or has yet to join a cluster.
 */
#define RK_ROLE_UNDECIDED 0

/**
 * A leaf, a cluster's member, or any other node that does not relay.
 */
#define RK_ROLE_ORDINARY 1

/**
 * An MPR, a gateway, an inter-cluster relay or a backbone node.
 */
#define RK_ROLE_RELAY 2

/**
 * A cluster head or CBL branch, which also relays.
 */
#define RK_ROLE_HEAD 3

/**
 * The node has a new `role`. Later releases may add kinds: pass over those you do not know.
 */
#define RK_EVENT_ROLE_CHANGED 0

/**
 * An application message has arrived, with `originator`, `sequence`, `hops` and the payload.
 */
#define RK_EVENT_DELIVERED 1

/**
 * The held `packet` is to be sent to `next_hop` on `interface_id`.
 */
#define RK_EVENT_ROUTE_FOUND 2

/**
 * The held `packet` is to be dropped, for `reason`.
 */
#define RK_EVENT_ROUTE_FAILED 3

/**
 * A user's scheme failed or chose what it may not. The payload is text, without a NUL.
 */
#define RK_EVENT_SCHEME_FAULT 4

/**
 * The held `packet` is to be given to `rk_node_route_carried` again.
 */
#define RK_EVENT_ASK_AGAIN 5

/**
 * The search found no route.
 */
#define RK_DROP_SEARCH_FAILED 0

/**
 * A queue had no room for it, or newer packets took its place.
 */
#define RK_DROP_QUEUE_FULL 1

/**
 * It waited for too long.
 */
#define RK_DROP_QUEUE_TIMEOUT 2

/**
 * The node's last interface went down.
 */
#define RK_DROP_NODE_DOWN 3

/**
 * The protocol knows no way to its destination. Only RK_ACTION_DROP has this and the later reasons.
 */
#define RK_DROP_NO_ROUTE 4

/**
 * The link layer gave up on its next hop, and no other was tried or found.
 */
#define RK_DROP_LINK_FAILED 5

/**
 * It is a second copy of a packet, which is no loss.
 */
#define RK_DROP_DUPLICATE 6

/**
 * It has made as many hops as it may.
 */
#define RK_DROP_HOP_LIMIT 7

/**
 * Its deadline has passed.
 */
#define RK_DROP_DEADLINE_PASSED 8

/**
 * It fills the MTU, cannot go on without the protocol's header, and may not be fragmented.
 */
#define RK_DROP_NO_ROOM_FOR_HEADER 9

/**
 * The protocol's header that came with it cannot be read.
 */
#define RK_DROP_MALFORMED 10

/**
 * The symmetric one-hop neighbours.
 */
#define RK_LIST_NEIGHBOURS 0

/**
 * The neighbours that the node has chosen to relay for it.
 */
#define RK_LIST_RELAYS 1

/**
 * OLSR as RFC 3626 has it.
 */
#define RK_DIALECT_RFC 0

/**
 * CBL-OLSR, with direction bits in the type, and mobility and chain marks in the HELLO.
 */
#define RK_DIALECT_CBL 1

/**
 * An application message for those whom its direction bits name.
 */
#define RK_TARGET_DIRECTED 0

/**
 * An application message for one node in its area.
 */
#define RK_TARGET_GEO_ANYCAST 1

/**
 * An application message for every node in its area.
 */
#define RK_TARGET_GEO_BROADCAST 2

#if defined(RK_FEATURE_METRICS)
/**
 * The results as a JSON document.
 */
#define RK_FORMAT_JSON 0
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * The results as a table for people.
 */
#define RK_FORMAT_TABLE 1
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * The protocol's datagram `payload` has gone on the air.
 */
#define RK_RECORD_TRANSMITTED 0
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Packet `id` has reached the application of `node` after `count` hops.
 */
#define RK_RECORD_DELIVERED 1
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Packet `id` was dropped at `node`; `name` is "no_route", "search_failed", "link", "arp", "queue", "ttl"
 * or "other". A delivery after all, or a later reason, overrules it.
 */
#define RK_RECORD_DROPPED 2
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * The battery of `node` has run out.
 */
#define RK_RECORD_DIED 3
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * A node used `joules` after the warm-up.
 */
#define RK_RECORD_ENERGY 4
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * A node's final `count` of the `rk_node_counter` called `name`.
 */
#define RK_RECORD_COUNTER 5
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * The results' config is to give the text in `payload` under the new key `name`.
 */
#define RK_RECORD_CONFIG 6
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * `node` explains itself with the text in `payload`, on the RK_TOPIC in `count`.
 */
#define RK_RECORD_LOG 7
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * In place of RK_RECORD_TRANSMITTED, with the sender in `node`. Forwarders are counted from it.
 */
#define RK_RECORD_TRANSMITTED_BY 8
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * `node` has handed the flow's packet `id`, which has come `count` hops, to its radio.
 */
#define RK_RECORD_PASSED_ON 9
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * `node` has received the beacon `id`.
 */
#define RK_RECORD_BEACON 10
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * A node found the channel busy for `count` nanoseconds after the warm-up.
 */
#define RK_RECORD_BUSY 11
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * The data plane of `node` has dropped packet `id`, for the RK_DROP reason in `count`.
 */
#define RK_RECORD_DROPPED_FOR 12
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * A radio has begun to send the flow's packet `id`, in a frame of `count` nanoseconds.
 */
#define RK_RECORD_DATA_ON_AIR 13
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * The same for any other frame but a safety beacon. `payload` is the protocol's datagram in it, if any.
 */
#define RK_RECORD_ON_AIR 14
#endif

/**
 * An application's broadcast.
 */
#define RK_FLOOD_MESSAGE 0

/**
 * OLSR's TC, MID or HNA.
 */
#define RK_FLOOD_TOPOLOGY 1

/**
 * AODV's route request.
 */
#define RK_FLOOD_REQUEST 2

/**
 * In place of a delay: the flood is not forwarded, and no longer waits.
 */
#define RK_FORWARD_NO -1

/**
 * In place of a delay: it is forwarded with the protocol's own jitter, or goes on waiting.
 */
#define RK_FORWARD_YES -2

/**
 * A node's position and velocity travel beside its HELLO.
 */
#define RK_CARRIES_MOTION 1

/**
 * Its residual energy does.
 */
#define RK_CARRIES_ENERGY 2

/**
 * Neither does. A scheme's extra bytes travel in any case.
 */
#define RK_CARRIES_NOTHING 4

/**
 * The willingness of a node that is never a relay.
 */
#define RK_WILL_NEVER 0

/**
 * The willingness of most nodes.
 */
#define RK_WILL_DEFAULT 3

/**
 * The willingness of a node that is always a relay.
 */
#define RK_WILL_ALWAYS 7

/**
 * `address` is a symmetric neighbour, whose willingness is `value`. Later releases may add kinds.
 */
#define RK_TUPLE_NEIGHBOUR 0

/**
 * The same for one that is only heard, or lost.
 */
#define RK_TUPLE_HEARD 1

/**
 * The symmetric neighbour `owner` has a symmetric link to `address`.
 */
#define RK_TUPLE_TWO_HOP 2

/**
 * `address` has chosen this node as a relay.
 */
#define RK_TUPLE_SELECTOR 3

/**
 * A TC of `owner`, whose ANSN is `value`, has advertised a link to `address`.
 */
#define RK_TUPLE_TOPOLOGY 4

/**
 * A MID has declared `address` an interface of `owner`.
 */
#define RK_TUPLE_INTERFACE 5

/**
 * An HNA of `owner` has announced the network `address`, whose prefix has `value` bits.
 */
#define RK_TUPLE_NETWORK 6

/**
 * The outcome of a call. Negative values are failures. The numbers will not change.
 */
typedef enum rk_status {
  RK_OK = 0,
  /**
   * There is nothing, or nothing more, to give.
   */
  RK_EMPTY = 1,
  /**
   * A pointer is NULL or misaligned.
   */
  RK_ERROR_POINTER = -1,
  /**
   * A buffer is too short.
   */
  RK_ERROR_BUFFER = -2,
  /**
   * An argument, or the `size` of a struct, is out of range.
   */
  RK_ERROR_ARGUMENT = -3,
  /**
   * A protocol or setting is unknown, or its value is not accepted.
   */
  RK_ERROR_SETTING = -4,
  /**
   * Bytes are not a valid datagram, or values make none.
   */
  RK_ERROR_MALFORMED = -5,
  /**
   * The time went backwards.
   */
  RK_ERROR_TIME = -6,
  /**
   * The protocol cannot do this.
   */
  RK_ERROR_UNSUPPORTED = -7,
  /**
   * A trace cannot be read or generated.
   */
  RK_ERROR_TRACE = -8,
  /**
   * The library has a bug, or a callback called back into its own handle. After a bug the
   * handle can only be freed.
   */
  RK_ERROR_INTERNAL = -9,
  /**
   * A Python scheme has failed, which is to end the run. The call has done its work.
   */
  RK_ERROR_SCHEME = -10,
} rk_status;

#if defined(RK_FEATURE_METRICS)
/**
 * The outlines of buildings, in a spatial index.
 */
typedef struct rk_buildings rk_buildings;
#endif

/**
 * A protocol and its settings, from which any number of nodes can be made.
 */
typedef struct rk_config rk_config;

/**
 * One node of any protocol. It does no I/O and reads no clock.
 *
 * Bring an interface up, then pass in what happens, with a time that never goes back. After each
 * such call, drain `rk_node_poll`, and read `rk_node_deadline`. A host that submits no packets may
 * drain `rk_node_poll_datagram` and `rk_node_poll_event` instead.
 * The same seed and inputs give the same bytes.
 */
typedef struct rk_node rk_node;

#if defined(RK_FEATURE_METRICS)
/**
 * One experiment in a host's simulator: it says what to send and when to look, and turns what the
 * host reports into results. Times are the trace's own, and nodes are numbered as in the trace.
 */
typedef struct rk_run rk_run;
#endif

#if defined(RK_FEATURE_TRACE)
/**
 * The presence and movement of some nodes, which are numbered from 0.
 */
typedef struct rk_trace rk_trace;
#endif

/**
 * One AODV message. Fields that its type lacks are 0.
 */
typedef struct rk_aodv_message {
  size_t size;
  /**
   * An RK_AODV value.
   */
  uint8_t message_type;
  /**
   * The second byte, as on the wire. RREQ: J 0x80, R 0x40, G 0x20, D 0x10, U 0x08. RREP: R 0x80,
   * A 0x40. 0x80 is also N in a RERR, "has room" in a status and "gateway" in a JOIN_REQUEST.
   */
  uint8_t flags;
  uint8_t hop_count;
  /**
   * RREP.
   */
  uint8_t prefix_size;
  /**
   * RREQ.
   */
  uint32_t request_id;
  uint32_t destination;
  uint32_t destination_sequence;
  /**
   * In a cluster message, its sender's main address.
   */
  uint32_t originator;
  /**
   * RREQ.
   */
  uint32_t originator_sequence;
  /**
   * RREP.
   */
  uint32_t lifetime_ms;
  /**
   * CLUSTER_STATUS: whole degrees clockwise from north, or -1.
   */
  int32_t heading;
  /**
   * RERR: each destination followed by its sequence number. CLUSTER_STATUS: the members.
   */
  const uint32_t *words;
  size_t word_count;
  /**
   * The extensions as on the wire: type, length, data, and so on. Decoding points it into the
   * datagram.
   */
  const uint8_t *extensions;
  size_t extensions_length;
} rk_aodv_message;

/**
 * What was wrong with a failed call. This struct will not grow.
 */
typedef struct rk_error {
  /**
   * NUL-terminated. It is written only when the call fails.
   */
  char message[1024];
} rk_error;

/**
 * A symmetric link. This struct will not grow.
 */
typedef struct rk_backbone_link {
  /**
   * The node at its far end.
   */
  uint32_t address;
  /**
   * A sum of RK_BACKBONE values.
   */
  uint8_t flags;
} rk_backbone_link;

/**
 * A symmetric neighbour and its own links.
 */
typedef struct rk_backbone_neighbour {
  size_t size;
  /**
   * The deciding node's link to it.
   */
  struct rk_backbone_link link;
  const struct rk_backbone_link *links;
  size_t link_count;
} rk_backbone_neighbour;

/**
 * A position: metres east and north for a decision, degrees east and north for a codec. This struct
 * will not grow.
 */
typedef struct rk_point {
  double x;
  double y;
} rk_point;

/**
 * A node with its position. This struct will not grow.
 */
typedef struct rk_station {
  struct rk_point position;
  uint32_t address;
} rk_station;

/**
 * A neighbour that a packet could be sent to.
 */
typedef struct rk_backbone_candidate {
  size_t size;
  struct rk_station station;
  /**
   * The chance that one frame gets there if the link still exists, and the chance that it does.
   */
  double chance;
  double presence;
  /**
   * Where its farthest neighbours are in each direction, unless they all lie along one line.
   */
  const struct rk_point *outlook;
  size_t outlook_count;
  /**
   * 1 if it has a good link to the destination.
   */
  uint8_t reaches_destination;
} rk_backbone_candidate;

/**
 * A symmetric neighbour and its own symmetric neighbours.
 */
typedef struct rk_mpr_neighbour {
  size_t size;
  uint32_t address;
  /**
   * From 0 to 7. Note that a zeroed struct says RK_WILL_NEVER.
   */
  uint32_t willingness;
  /**
   * They may include the selecting node and its other neighbours.
   */
  const uint32_t *links;
  size_t link_count;
} rk_mpr_neighbour;

/**
 * A node's part in RFC 6621's elections. This struct will not grow.
 */
typedef struct rk_smf_router {
  uint32_t address;
  /**
   * Nodes rank by this, and then by address.
   */
  uint8_t priority;
  /**
   * MPR-CDS: 1 if it has selected the electing node as a multipoint relay.
   */
  uint8_t selects;
} rk_smf_router;

/**
 * One datagram of CLSF, WCPD or flooding. Fields that its type lacks are 0.
 */
typedef struct rk_clsf_message {
  size_t size;
  /**
   * An RK_CLSF value.
   */
  uint8_t message_type;
  /**
   * Broadcast: transmissions before this one, and since the last head's own.
   */
  uint8_t hop_count;
  uint8_t hops_since_head;
  /**
   * Broadcast: the last head's number for it.
   */
  uint16_t head_sequence;
  /**
   * The main address of the node that transmits it.
   */
  uint32_t sender;
  /**
   * Beacon: the sender's head. Broadcast: the last head that it crossed, or 0.
   */
  uint32_t head;
  /**
   * Broadcast: where it started, and that node's number for it.
   */
  uint32_t source;
  uint32_t sequence;
  /**
   * Beacon: finite and not negative. It is sent as a float.
   */
  double weight;
  /**
   * Beacon: `near_count` heads one hop away, then those two hops away. Broadcast: its relays.
   */
  const uint32_t *addresses;
  size_t address_count;
  size_t near_count;
  /**
   * Broadcast. Decoding points it into the datagram.
   */
  const uint8_t *payload;
  size_t payload_length;
} rk_clsf_message;

/**
 * A neighbour in a cluster head election, or in the choice of relays between heads.
 */
typedef struct rk_cluster_neighbour {
  size_t size;
  /**
   * Its weight or residual energy: finite, and not negative.
   */
  double weight;
  uint32_t address;
  /**
   * The head that it has elected: itself if it is one, and 0 while it is undecided.
   */
  uint32_t head;
  /**
   * The heads one hop from it. The election does not read the two lists.
   */
  const uint32_t *near_heads;
  size_t near_count;
  /**
   * The heads two hops from it.
   */
  const uint32_t *far_heads;
  size_t far_count;
} rk_cluster_neighbour;

/**
 * A cluster of clustered AODV, as its status describes it.
 */
typedef struct rk_cluster {
  size_t size;
  uint32_t head;
  /**
   * The number of its members.
   */
  uint32_t degree;
  /**
   * 1 if it can accept another.
   */
  uint8_t has_room;
} rk_cluster;

/**
 * What a host needs to know of a protocol. Flags are 0 or 1.
 */
typedef struct rk_protocol_info {
  size_t size;
  /**
   * The UDP port of its datagrams.
   */
  uint16_t port;
  /**
   * It routes unicast packets.
   */
  uint8_t routes;
  /**
   * It may answer RK_ROUTING_SEARCHING.
   */
  uint8_t reactive;
  /**
   * It carries application messages.
   */
  uint8_t broadcasts;
  /**
   * It cannot work without `rk_node_set_motion`.
   */
  uint8_t needs_motion;
  /**
   * It reads what `rk_node_set_energy` reports.
   */
  uint8_t uses_energy;
  /**
   * Where the first release had padding.
   */
  uint8_t unused;
  /**
   * It decides whether an IP broadcast of data is forwarded: see `rk_node_route_packet`.
   */
  uint8_t forwards_broadcasts;
  /**
   * It reads the `signal_dbm` of a datagram.
   */
  uint8_t uses_signal;
  /**
   * It reads what `rk_node_unicast_ended` reports.
   */
  uint8_t uses_unicasts;
  /**
   * It is to be asked again about a packet that the link layer gave up on.
   */
  uint8_t reroutes;
  /**
   * The host is to learn its neighbours' MAC addresses from their datagrams.
   */
  uint8_t learns_arp;
  /**
   * It wants `rk_node_route_carried`, and may then answer RK_ROUTING_SEARCHING.
   */
  uint8_t carries_header;
  /**
   * It must be told there where the destination is, for a packet that has no header yet.
   */
  uint8_t needs_destination;
} rk_protocol_info;

/**
 * The description of a unicast packet, whose bytes stay with the host.
 */
typedef struct rk_packet {
  size_t size;
  /**
   * The host's name for this copy of the packet at this node, such as its address in memory.
   */
  uint64_t handle;
  /**
   * A number that every copy of the packet has at every node, and that its source does not use
   * again within ten seconds. Duplicates are recognised by it.
   */
  uint64_t id;
  uint32_t source;
  uint32_t destination;
  /**
   * RK_PACKET bits.
   */
  uint32_t flags;
  /**
   * The bytes that the link layer is given, without the trailer. The MTU limits these.
   */
  uint32_t length;
  /**
   * The neighbour's interface that sent it, or 0 if there is none or the host does not know.
   */
  uint32_t previous_hop;
  /**
   * The interface that it came in on, with a `previous_hop`.
   */
  uint32_t interface_id;
  /**
   * How many more hops it may make.
   */
  uint32_t hops_left;
  /**
   * The host's class of traffic, from 0 for best effort to 255.
   */
  uint32_t traffic_class;
  /**
   * After this time it is dropped instead of being sent on.
   */
  int64_t deadline;
  /**
   * Where the destination is, if the protocol `needs_destination` and there is no trailer.
   */
  double x;
  double y;
  /**
   * The bytes that have travelled with it from the last RK_ACTION_TRANSMIT. Padding may follow them.
   */
  const uint8_t *trailer;
  size_t trailer_length;
  /**
   * Where a fragment starts and ends in the original payload. The end is 0 for the last fragment,
   * so both are 0 for a whole packet.
   */
  uint32_t fragment_start;
  uint32_t fragment_end;
  /**
   * For a destination that is no node, the main address of its gateway, whose position `x` and `y`
   * then give. Otherwise 0.
   */
  uint32_t gateway;
  /**
   * Must be 0. It leaves no padding at the end, where a later field could not go.
   */
  uint32_t unused;
} rk_packet;

/**
 * The report on one unicast frame. It names a `packet`, a `datagram`, or neither if the host cannot tell.
 */
typedef struct rk_frame {
  size_t size;
  uint32_t interface_id;
  uint32_t neighbour;
  /**
   * An RK_FRAME value.
   */
  uint32_t outcome;
  /**
   * How often it was sent, or 0 if it never was or the host cannot tell.
   */
  uint32_t attempts;
  /**
   * The data packet in it, with the handle and the trailer of its RK_ACTION_TRANSMIT; or NULL.
   */
  const struct rk_packet *packet;
  /**
   * The payload of the protocol's datagram in it; or NULL.
   */
  const uint8_t *datagram;
  size_t datagram_length;
} rk_frame;

/**
 * What the host is to do next. Fields that its kind does not name are 0.
 */
typedef struct rk_action {
  size_t size;
  /**
   * The `handle` of an rk_packet.
   */
  uint64_t packet;
  /**
   * Of the bytes in the caller's buffer.
   */
  size_t length;
  /**
   * An RK_ACTION value.
   */
  uint32_t kind;
  uint32_t interface_id;
  uint32_t neighbour;
  uint32_t source;
  /**
   * An RK_DROP value.
   */
  uint32_t reason;
  uint32_t max_length;
  uint32_t sequence;
  uint32_t hops;
  /**
   * An RK_ROLE value.
   */
  uint32_t role;
  uint16_t port;
  uint8_t ttl;
  /**
   * 1 if a dropped packet has waited here for a route.
   */
  uint8_t was_held;
} rk_action;

/**
 * A link with its qualities, of which 255 means that nothing is lost. This struct will not grow.
 */
typedef struct rk_etx_link {
  /**
   * The node at its far end.
   */
  uint32_t address;
  /**
   * LQ: the share of that node's packets that arrive.
   */
  uint8_t quality;
  /**
   * NLQ: the share that arrives there.
   */
  uint8_t neighbour_quality;
  /**
   * In a HELLO.
   */
  uint8_t link_code;
} rk_etx_link;

/**
 * A symmetric neighbour and its own links.
 */
typedef struct rk_etx_neighbour {
  size_t size;
  /**
   * The selecting node's link to it.
   */
  struct rk_etx_link link;
  const struct rk_etx_link *links;
  size_t link_count;
  /**
   * From 0 to 7. Note that a zeroed struct says RK_WILL_NEVER.
   */
  uint32_t willingness;
} rk_etx_neighbour;

/**
 * The body of a HELLO or TC. Fields that its type lacks are 0.
 */
typedef struct rk_etx_body {
  size_t size;
  /**
   * HELLO: Htime, rounded up to what the wire can say.
   */
  int64_t interval;
  const struct rk_etx_link *links;
  size_t link_count;
  /**
   * TC.
   */
  uint16_t ansn;
  /**
   * TC: 255 and 255 if it lists all of the originator's links.
   */
  uint8_t lower_border;
  uint8_t upper_border;
  /**
   * HELLO: 0 to 7.
   */
  uint8_t willingness;
  /**
   * An RK_ETX value.
   */
  uint8_t message_type;
} rk_etx_body;

/**
 * What travels with a packet of GPSR. In greedy mode only `destination` counts.
 */
typedef struct rk_gpsr_header {
  size_t size;
  struct rk_point destination;
  /**
   * Where greedy forwarding failed, and where the packet entered this face.
   */
  struct rk_point entered;
  struct rk_point face;
  /**
   * The node that sends it.
   */
  struct rk_station sender;
  /**
   * The two ends of its first edge on this face.
   */
  uint32_t first_edge[2];
  /**
   * 1 in perimeter mode.
   */
  uint8_t perimeter;
} rk_gpsr_header;

/**
 * One datagram of `cbf` or `gpsr`. Fields that its type lacks are 0.
 */
typedef struct rk_geo_message {
  size_t size;
  /**
   * Of the node that transmits it.
   */
  struct rk_point position;
  /**
   * Broadcast. Decoding points it into the datagram.
   */
  const uint8_t *payload;
  size_t payload_length;
  /**
   * The main address of the node that it started from.
   */
  uint32_t source;
  /**
   * Broadcast: that node's number for it, and the transmissions before this one.
   */
  uint32_t sequence;
  uint8_t hop_count;
  /**
   * An RK_GEO value.
   */
  uint8_t message_type;
} rk_geo_message;

/**
 * One thing that a node has decided or noticed. Its texts live until the callback returns.
 */
typedef struct rk_log_entry {
  size_t size;
  int64_t time;
  /**
   * The node's main address.
   */
  uint32_t node;
  /**
   * An RK_TOPIC value.
   */
  uint32_t topic;
  /**
   * Such as "links".
   */
  const char *topic_name;
  /**
   * What happened and why, in a line. It is for people, and its wording may change.
   */
  const char *text;
} rk_log_entry;

/**
 * Is called in the middle of a call of the node, so it must not call that node, nor throw.
 */
typedef void (*rk_log_callback)(const struct rk_log_entry *entry, void *user);

/**
 * Where a node is and how it moves. This struct will not grow.
 */
typedef struct rk_motion {
  /**
   * Metres east.
   */
  double x;
  /**
   * Metres north.
   */
  double y;
  /**
   * Metres a second, not negative.
   */
  double speed;
  /**
   * Degrees clockwise from north.
   */
  double heading;
} rk_motion;

/**
 * A UDP datagram, on its way in or out.
 */
typedef struct rk_datagram {
  size_t size;
  /**
   * The host's number for the interface.
   */
  uint32_t interface_id;
  uint32_t source;
  /**
   * One neighbour, or RK_BROADCAST for any kind of link broadcast.
   */
  uint32_t destination;
  /**
   * At both ends.
   */
  uint16_t port;
  /**
   * The IP header's time to live.
   */
  uint8_t ttl;
  const uint8_t *payload;
  size_t length;
  /**
   * The power with which it arrived, if `has_signal` is 1.
   */
  double signal_dbm;
  uint8_t has_signal;
} rk_datagram;

/**
 * Whom an application message is for.
 */
typedef struct rk_scope {
  size_t size;
  /**
   * An RK_SCOPE value.
   */
  uint32_t kind;
  /**
   * RK_CHAIN bits.
   */
  uint32_t chain;
  /**
   * The circle, in the host's metres.
   */
  double x;
  double y;
  double radius;
} rk_scope;

/**
 * A unicast packet that the host is about to send or forward, or has received.
 */
typedef struct rk_data_packet {
  size_t size;
  /**
   * Any number by which the host can find the packet again.
   */
  uint64_t id;
  uint32_t source;
  uint32_t destination;
  /**
   * 1 if it came in from a neighbour.
   */
  uint8_t forwarded;
  /**
   * Where the first release had padding. It is not read.
   */
  uint8_t unused[7];
  /**
   * The neighbour's interface that sent it, or 0 if the host does not know. AODV counts that as
   * hearing the neighbour.
   */
  uint32_t previous_hop;
  /**
   * The interface that it came in on, with a `previous_hop`.
   */
  uint32_t interface_id;
  /**
   * How often in a row the link layer has given up on it at this host. If the protocol `reroutes`,
   * report each such failure, and then the packet again.
   */
  uint32_t failures;
} rk_data_packet;

/**
 * An entry of the routing table.
 */
typedef struct rk_route {
  size_t size;
  uint32_t destination;
  /**
   * 32 for a node.
   */
  uint32_t prefix_length;
  uint32_t next_hop;
  uint32_t interface_id;
  uint32_t hops;
} rk_route;

/**
 * What geographic routing needs beside an rk_data_packet. Flags are 0 or 1.
 */
typedef struct rk_carried {
  size_t size;
  /**
   * Where the destination is, if `has_destination`.
   */
  double x;
  double y;
  /**
   * The protocol's own bytes, of which there are none at the source. The node rewrites them.
   */
  uint8_t header[64];
  uint32_t header_length;
  uint8_t has_destination;
  /**
   * The node sets this for a second copy of a packet, which is not to be delivered.
   */
  uint8_t duplicate;
} rk_carried;

/**
 * Something that the host may act on. Fields that its kind does not name are 0.
 */
typedef struct rk_event {
  size_t size;
  /**
   * An RK_EVENT value.
   */
  uint32_t kind;
  /**
   * An RK_ROLE value.
   */
  uint32_t role;
  uint32_t originator;
  uint32_t sequence;
  uint32_t hops;
  /**
   * An RK_DROP value.
   */
  uint32_t reason;
  /**
   * The `id` of an rk_data_packet.
   */
  uint64_t packet;
  /**
   * The route of a held packet.
   */
  uint32_t next_hop;
  uint32_t interface_id;
  /**
   * Of the payload in the caller's buffer.
   */
  size_t length;
} rk_event;

/**
 * A node's place in the relay structure. An address of 0 means nobody.
 */
typedef struct rk_view {
  size_t size;
  /**
   * An RK_ROLE value.
   */
  uint32_t role;
  /**
   * Its cluster head, or a leaf's branch.
   */
  uint32_t head;
  uint32_t chain_up;
  uint32_t chain_down;
} rk_view;

/**
 * One address of a message. This struct will not grow.
 */
typedef struct rk_olsr_entry {
  /**
   * A HELLO's neighbour interface, a TC's neighbour, a MID's interface or an HNA's network.
   */
  uint32_t address;
  /**
   * HNA only.
   */
  uint32_t netmask;
  /**
   * HELLO only. Entries in a row with the same code and reserved byte form one link block.
   */
  uint8_t link_code;
  uint8_t reserved;
} rk_olsr_entry;

/**
 * One OLSR message. Fields that its type lacks are 0, but decoding keeps the place it was given.
 */
typedef struct rk_olsr_message {
  size_t size;
  /**
   * 1 HELLO, 2 TC, 3 MID, 4 HNA, 5 application; in the high nibble, CBL's direction bits. In the
   * RFC dialect an application message is always 0x85.
   */
  uint8_t message_type;
  uint8_t ttl;
  uint8_t hop_count;
  /**
   * HELLO: 0 to 7.
   */
  uint8_t willingness;
  uint32_t originator;
  /**
   * Vtime, rounded up to what the wire can say.
   */
  int64_t validity;
  /**
   * HELLO: Htime, likewise.
   */
  int64_t interval;
  /**
   * Of the packet that holds the message.
   */
  uint16_t packet_sequence;
  uint16_t sequence;
  /**
   * TC.
   */
  uint16_t ansn;
  /**
   * RFC HELLO: its first 16 bits.
   */
  uint16_t reserved;
  /**
   * CBL HELLO: the sender's place in degrees. Application: the centre of the area.
   */
  double latitude;
  double longitude;
  /**
   * CBL HELLO: metres a second.
   */
  double speed;
  /**
   * CBL HELLO: degrees clockwise from north.
   */
  double heading;
  /**
   * Application: of the area, in metres.
   */
  double radius;
  /**
   * Application: the neighbours that are to carry it up and down the chain.
   */
  uint32_t up;
  uint32_t down;
  /**
   * Application: an RK_TARGET value.
   */
  uint8_t target;
  /**
   * CBL HELLO: 1 from a branch.
   */
  uint8_t branch;
  /**
   * HELLO, TC, MID, HNA.
   */
  const struct rk_olsr_entry *entries;
  size_t entry_count;
  /**
   * Application: its payload. Any other type: its body. Decoding points it into the packet.
   */
  const uint8_t *payload;
  size_t payload_length;
} rk_olsr_message;

/**
 * A symmetric one-hop neighbour. A number that is not known is -1.
 */
typedef struct rk_peer {
  size_t size;
  uint32_t address;
  /**
   * From 0, which may not be chosen, to 7.
   */
  uint32_t willingness;
  /**
   * Its own symmetric neighbours, in rising order, this node among them.
   */
  const uint32_t *links;
  size_t link_count;
  /**
   * Now, reckoned from its last HELLO. NULL unless both hosts report motion.
   */
  const struct rk_motion *motion;
  /**
   * Joules.
   */
  double energy;
  /**
   * Seconds since the link became symmetric.
   */
  double link_age;
  /**
   * Seconds until the two are out of range, which may be infinite.
   */
  double connection_time;
  /**
   * The bytes that its scheme added to its last HELLO.
   */
  const uint8_t *extra;
  size_t extra_length;
  /**
   * 1 if it has chosen this node.
   */
  uint8_t is_selector;
  /**
   * 1 if this node chose it last time.
   */
  uint8_t was_chosen;
  /**
   * The share of its packets that have arrived within quality_window.
   */
  double quality;
  /**
   * Of its last HELLO. NaN unless the host reports it.
   */
  double signal_dbm;
} rk_peer;

/**
 * A node exactly two hops away. HELLOs say no more of it than who reaches it.
 */
typedef struct rk_two_hop {
  size_t size;
  uint32_t address;
  /**
   * The places in `neighbours` of the willing ones that reach it. There is at least one.
   */
  const size_t *via;
  size_t via_count;
} rk_two_hop;

/**
 * What a scheme decides. The buffers are the library's, and start empty.
 */
typedef struct rk_choice {
  size_t size;
  /**
   * The addresses of the neighbours that are to relay. Any other is refused and reported.
   */
  uint32_t *relays;
  size_t relay_count;
  /**
   * At least the number of neighbours and two-hop neighbours together.
   */
  size_t relay_capacity;
  /**
   * For the neighbours' schemes.
   */
  uint8_t *extra;
  size_t extra_length;
  size_t extra_capacity;
  /**
   * Set to 1, it makes this node a relay. It then announces the willingness 7, so that every
   * neighbour's MPR selection takes it, and forwards the floods of all its neighbours.
   */
  uint8_t elected;
} rk_choice;

/**
 * What a scheme sees. Nothing in it but `state` outlasts the call.
 */
typedef struct rk_surroundings {
  size_t size;
  int64_t now;
  uint32_t own;
  /**
   * NULL unless the host reports it.
   */
  const struct rk_motion *motion;
  /**
   * Joules, or -1.
   */
  double energy;
  /**
   * The radio's range in metres.
   */
  double range;
  /**
   * Both in order of address.
   */
  const struct rk_peer *const *neighbours;
  size_t neighbour_count;
  const struct rk_two_hop *const *two_hop;
  size_t two_hop_count;
  /**
   * This node's own `state_size` bytes, zeroed at first and aligned to 16.
   */
  void *state;
  /**
   * As in rk_scheme.
   */
  void *user;
  /**
   * The values of the scheme's parameters, in the order of their declaration.
   */
  const double *parameters;
  size_t parameter_count;
  /**
   * Draws a number that is uniform in [0, 1), and follows from the node's seed.
   */
  double (*random)(const struct rk_surroundings *around);
  /**
   * Puts the MPRs of RFC 3626 in `choice`, and returns 0. `scores` is NULL or has one for each
   * neighbour: of candidates that cover equally many, that with the highest is taken.
   */
  int (*mpr)(const struct rk_surroundings *around, const double *scores, struct rk_choice *choice);
  /**
   * The library's own.
   */
  void *call;
  /**
   * 1 if this node elected itself last time.
   */
  uint8_t was_elected;
} rk_surroundings;

/**
 * A copy of a flooded message that has just been heard.
 */
typedef struct rk_flood {
  size_t size;
  /**
   * One of RK_FLOOD_*.
   */
  uint32_t kind;
  uint32_t originator;
  /**
   * Its number at the originator.
   */
  uint32_t sequence;
  /**
   * Whose copy this is.
   */
  uint32_t sender;
  /**
   * That this copy has come, 1 from the originator.
   */
  uint32_t hops;
  /**
   * That have been heard, this one included.
   */
  uint32_t copies;
  /**
   * NaN unless the host reports it.
   */
  double signal_dbm;
  /**
   * 1 if the protocol itself would forward it, going by the first copy.
   */
  uint8_t by_default;
} rk_flood;

/**
 * A number that users set by name, as they do a protocol's settings.
 */
typedef struct rk_parameter {
  size_t size;
  /**
   * Lower-case letters, digits and underscores.
   */
  const char *name;
  /**
   * Its default.
   */
  double value;
  double min;
  double max;
  /**
   * What it does, or NULL.
   */
  const char *help;
  /**
   * 1 if it takes only whole numbers.
   */
  uint8_t is_whole;
} rk_parameter;

/**
 * A scheme of your own, with `weight` or with any of its other functions.
 *
 * They return 0, or anything else to report a failure, after which the last outcome stands. They
 * must return normally, without an exception or a longjmp, and may be called from several threads
 * for different nodes. A plug-in exports one as `const rk_scheme rk_plugin`.
 */
typedef struct rk_scheme {
  size_t size;
  /**
   * What results call it.
   */
  const char *name;
  /**
   * Chooses OLSR's relays, before each HELLO. Without it they are the MPRs of RFC 3626.
   */
  int (*select)(const struct rk_surroundings *around, struct rk_choice *choice);
  /**
   * Gives the node's weight for head election, finite and not negative, once each
   * clustering_interval. The rest is done as in olsr-energy.
   */
  int (*weight)(const struct rk_surroundings *around, double *weight);
  /**
   * Bytes to keep for each node.
   */
  size_t state_size;
  /**
   * Passed on as it is. It must outlive the nodes.
   */
  void *user;
  /**
   * Sets `choice->elected`, and perhaps the extra bytes. It comes before `select`.
   */
  int (*elect)(const struct rk_surroundings *around, struct rk_choice *choice);
  /**
   * Gives the cost of the link to a neighbour, before each HELLO: 1 to 100, or INFINITY for a link
   * that is not to be used. Routes minimise the sum.
   */
  int (*cost)(const struct rk_surroundings *around, const struct rk_peer *peer, double *cost);
  /**
   * Decides on a flood at its first copy, and at each further one while it waits. `delay` takes 0
   * to 5 seconds from now, or RK_FORWARD_NO or RK_FORWARD_YES, and starts as what would happen
   * anyway. In OLSR the neighbours are those of the last HELLO.
   */
  int (*forward)(const struct rk_surroundings *around, const struct rk_flood *flood, double *delay);
  const struct rk_parameter *parameters;
  size_t parameter_count;
  /**
   * NULL or "olsr", or "aodv" for a scheme whose only function is `forward`.
   */
  const char *protocol;
  /**
   * A sum of RK_CARRIES_*. In OLSR, 0 means both motion and energy.
   */
  uint32_t carries;
  /**
   * The files and folders that a plug-in reads, as it opens them. A sweep's runs are stored under
   * their content too, and no output may replace them.
   */
  const char *const *data_files;
  size_t data_file_count;
} rk_scheme;

#if defined(RK_FEATURE_METRICS)
/**
 * What a run gives one node.
 */
typedef struct rk_run_node {
  size_t size;
  /**
   * The joules that it starts with; infinite for a battery that never runs out.
   */
  double energy;
  /**
   * For `rk_node_set_weight`.
   */
  double weight;
  /**
   * The address that it must have, in 10.0.0.0/8.
   */
  uint32_t address;
  /**
   * Where the first release had padding.
   */
  uint32_t unused;
  /**
   * For `rk_node_set_log`: the topics that the run logs of this node.
   */
  uint32_t log_topics;
} rk_run_node;
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * A packet for the host to send now.
 */
typedef struct rk_send {
  size_t size;
  /**
   * To report its fate under.
   */
  uint64_t id;
  /**
   * The sending node.
   */
  size_t source;
  /**
   * Bytes of payload, at least 8.
   */
  size_t length;
  /**
   * The address of a UDP packet's destination, RK_BROADCAST for `rk_node_send`, or 0 for a
   * beacon, which goes straight to the MAC as a broadcast. Only `beacon_rate` makes beacons.
   */
  uint32_t destination;
  /**
   * Where the first release had padding.
   */
  uint32_t unused;
  /**
   * A broadcast's radius, for a `scope` other than RK_SCOPE_ALL.
   */
  double radius;
  /**
   * The RK_SCOPE value of a broadcast.
   */
  uint32_t scope;
  /**
   * The DSCP of a UDP packet.
   */
  uint32_t traffic_class;
} rk_send;
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Something that happened in the host. Fields that its kind does not name are passed over.
 */
typedef struct rk_record {
  size_t size;
  /**
   * An RK_RECORD value.
   */
  uint32_t kind;
  size_t node;
  uint64_t id;
  uint64_t count;
  double joules;
  const char *name;
  const uint8_t *payload;
  size_t length;
} rk_record;
#endif

/**
 * The node that runs CBL's election. Flags are 0 or 1.
 */
typedef struct rk_cbl_elector {
  size_t size;
  struct rk_motion motion;
  /**
   * The radio's range in metres.
   */
  double range;
  uint32_t address;
  /**
   * Its ChainUP until now, or 0.
   */
  uint32_t chain_up;
  /**
   * A neighbour has elected it, as BranchChoice or ChainUP, within the hold time.
   */
  uint8_t elected;
  /**
   * It has listened for less than two HELLO intervals.
   */
  uint8_t newcomer;
  /**
   * It has been a branch without a ChainUP for three HELLO intervals.
   */
  uint8_t may_extend;
} rk_cbl_elector;

/**
 * A symmetric neighbour in CBL's election.
 */
typedef struct rk_cbl_neighbour {
  size_t size;
  struct rk_motion motion;
  uint32_t address;
  /**
   * It is a branch.
   */
  uint8_t branch;
  /**
   * The electing node is its ChainUP.
   */
  uint8_t follows;
} rk_cbl_neighbour;

/**
 * The outcome of CBL's election. An address of 0 means nobody.
 */
typedef struct rk_cbl_choice {
  size_t size;
  /**
   * A leaf's branch.
   */
  uint32_t branch_choice;
  /**
   * A branch's next branch ahead.
   */
  uint32_t chain_up;
  /**
   * A branch's next branch behind.
   */
  uint32_t chain_down;
  /**
   * The node is a branch.
   */
  uint8_t branch;
} rk_cbl_choice;

#if defined(RK_FEATURE_TRACE)
/**
 * The extent of a trace.
 */
typedef struct rk_trace_summary {
  size_t size;
  size_t nodes;
  int64_t start;
  int64_t end;
} rk_trace_summary;
#endif

#if defined(RK_FEATURE_TRACE)
/**
 * The straight piece of a node's path that covers some instant.
 */
typedef struct rk_leg {
  size_t size;
  /**
   * At that instant. Speed and heading are the file's, if it has them.
   */
  struct rk_motion motion;
  /**
   * Metres a second along the piece.
   */
  double velocity_x;
  double velocity_y;
  /**
   * When to ask again: always later than that instant, and INT64_MAX for never.
   */
  int64_t until;
  /**
   * 0 while the node is off the road; `until` is then when it comes back.
   */
  uint8_t present;
} rk_leg;
#endif

/**
 * An entry of one of an OLSR node's sets. Fields that its kind does not name are 0.
 */
typedef struct rk_tuple {
  size_t size;
  /**
   * An RK_TUPLE value.
   */
  uint32_t kind;
  uint32_t address;
  uint32_t owner;
  uint32_t value;
  /**
   * The last instant at which it holds. A neighbour lasts as its links do, and has 0.
   */
  int64_t until;
} rk_tuple;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The `RK_ABI_VERSION` of the linked library.
 */
uint32_t rk_abi_version(void);

/**
 * The release of the linked library, such as "0.1.0". The text is static.
 */
const char *rk_version(void);

/**
 * Decodes a UDP payload. Its list goes to `words`, for which `length / 4` is always enough;
 * `word_count` tells the number needed.
 */
enum rk_status rk_aodv_decode(const uint8_t *datagram,
                              size_t length,
                              struct rk_aodv_message *message,
                              uint32_t *words,
                              size_t capacity,
                              struct rk_error *error);

/**
 * Encodes a message with its extensions. Whatever would not decode again is refused.
 */
enum rk_status rk_aodv_encode(const struct rk_aodv_message *message,
                              uint8_t *datagram,
                              size_t capacity,
                              size_t *length,
                              struct rk_error *error);

/**
 * Gives the addresses in a datagram's extensions of one list type, or RK_EMPTY if it has none.
 * The types are 64 neighbours, 65 heard, 66 forwarders, 67 cluster, 68 near and 69 far heads.
 */
enum rk_status rk_aodv_decode_list(const uint8_t *datagram,
                                   size_t length,
                                   uint8_t extension_type,
                                   uint32_t *addresses,
                                   size_t capacity,
                                   size_t *count,
                                   struct rk_error *error);

/**
 * Encodes a list, which may be empty or long, as extensions for `rk_aodv_message`.
 */
enum rk_status rk_aodv_encode_list(uint8_t extension_type,
                                   const uint32_t *addresses,
                                   size_t count,
                                   uint8_t *extensions,
                                   size_t capacity,
                                   size_t *length,
                                   struct rk_error *error);

/**
 * Tells by 0 or 1 whether the backbone needs node `own` as a relay. It does unless one connected group
 * of other relays reaches it and all its neighbours, both without the fading links and without the
 * brief ones too. Nodes that are needed must join one at a time.
 */
enum rk_status rk_select_backbone(uint32_t own,
                                  const struct rk_backbone_neighbour *neighbours,
                                  size_t count,
                                  uint8_t *is_needed,
                                  struct rk_error *error);

/**
 * Chooses the next hop towards `destination` by the transmissions that it and the rest of the way should
 * take. The hop must lead nearer to it than `nearest` metres, which is usually this node's own distance.
 * `stride` is the metres that one transmission gains. Returns RK_EMPTY at a dead end.
 */
enum rk_status rk_select_backbone_hop(const struct rk_station *destination,
                                      double nearest,
                                      double stride,
                                      const struct rk_backbone_candidate *candidates,
                                      size_t count,
                                      uint32_t *next,
                                      struct rk_error *error);

#if defined(RK_FEATURE_METRICS)
/**
 * Reads the buildings of a SUMO polygon file. If it is in degrees, `trace` is the one in degrees
 * that it goes with; otherwise that may be NULL.
 */
enum rk_status rk_buildings_open(const char *path,
                                 const struct rk_trace *trace,
                                 struct rk_buildings **buildings,
                                 struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Frees buildings.
 */
void rk_buildings_free(struct rk_buildings *buildings);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives what the reader had to leave out, a line for each thing.
 */
enum rk_status rk_buildings_warnings(const struct rk_buildings *buildings,
                                     char *text,
                                     size_t capacity,
                                     size_t *size,
                                     struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives the loss between two points, at `wall_db` for each wall and `metre_db` for each metre
 * inside, up to RK_MAX_BUILDING_LOSS.
 */
enum rk_status rk_buildings_loss(const struct rk_buildings *buildings,
                                 double from_x,
                                 double from_y,
                                 double to_x,
                                 double to_y,
                                 double wall_db,
                                 double metre_db,
                                 double *loss_db,
                                 struct rk_error *error);
#endif

/**
 * Tells by 0 or 1 whether node `own` belongs to E-CDS (RFC 6621, appendix A). `routers` has the
 * priorities of that node and those within two hops; one that it lacks has 64.
 */
enum rk_status rk_select_ecds(uint32_t own,
                              const struct rk_mpr_neighbour *neighbours,
                              size_t count,
                              const struct rk_smf_router *routers,
                              size_t router_count,
                              uint8_t *is_relay,
                              struct rk_error *error);

/**
 * Tells by 0 or 1 whether node `own` belongs to MPR-CDS (RFC 6621, appendix C), once its symmetric
 * neighbours have each run `rk_select_mpr`.
 */
enum rk_status rk_select_mpr_cds(uint32_t own,
                                 uint8_t priority,
                                 const struct rk_smf_router *neighbours,
                                 size_t count,
                                 uint8_t *is_relay,
                                 struct rk_error *error);

/**
 * Decodes a UDP payload. Its list goes to `addresses`, for which `length / 4` is always enough;
 * `address_count` tells the number needed.
 */
enum rk_status rk_clsf_decode(const uint8_t *datagram,
                              size_t length,
                              struct rk_clsf_message *message,
                              uint32_t *addresses,
                              size_t capacity,
                              struct rk_error *error);

/**
 * Encodes a datagram. Whatever would not decode again is refused.
 */
enum rk_status rk_clsf_encode(const struct rk_clsf_message *message,
                              uint8_t *datagram,
                              size_t capacity,
                              size_t *length,
                              struct rk_error *error);

/**
 * Elects the head of node `own`, as NLWCA and the energy-aware clustering do: the heaviest of
 * itself and the neighbours that are not members of another cluster, and then the larger address.
 */
enum rk_status rk_select_head(uint32_t own,
                              double weight,
                              const struct rk_cluster_neighbour *neighbours,
                              size_t count,
                              uint32_t *head,
                              struct rk_error *error);

/**
 * Selects neighbours, in rising order, through which node `own` reaches every nearby head by a
 * shortest path, by an RK_BRIDGE `rule`.
 *
 * `max_hops` is 3 for a head and 2 for the first relay after it. `came_from` is a head to leave
 * out, or 0. Room for `count` relays is always enough.
 */
enum rk_status rk_select_icr(uint32_t own,
                             const struct rk_cluster_neighbour *neighbours,
                             size_t count,
                             uint32_t rule,
                             uint32_t max_hops,
                             uint32_t came_from,
                             uint32_t *relays,
                             size_t capacity,
                             size_t *relay_count,
                             struct rk_error *error);

/**
 * Gives the head that a node of clustered AODV asks to join: that of the largest cluster with room,
 * or 0 to be a head itself. `own` is NULL unless it is a head, which yields only to a larger one.
 */
enum rk_status rk_select_cluster(const struct rk_cluster *own,
                                 const struct rk_cluster *heard,
                                 size_t count,
                                 uint32_t *head,
                                 struct rk_error *error);

/**
 * Gives RK_FIELD_NAME or RK_FIELD_HELP of protocol number `index`, or RK_EMPTY past the last.
 * Here and wherever text is returned, `size` may be NULL.
 */
enum rk_status rk_protocol_describe(size_t index,
                                    uint32_t field,
                                    char *text,
                                    size_t capacity,
                                    size_t *size,
                                    struct rk_error *error);

/**
 * Makes the configuration of a protocol, such as "olsr-cbl", with its defaults.
 */
enum rk_status rk_config_new(const char *protocol,
                             struct rk_config **config,
                             struct rk_error *error);

/**
 * Makes a copy, whose settings can differ from then on.
 */
enum rk_status rk_config_copy(const struct rk_config *config,
                              struct rk_config **copy,
                              struct rk_error *error);

/**
 * Frees a configuration; its nodes do not need it. Like every `_free`, it accepts NULL.
 */
void rk_config_free(struct rk_config *config);

/**
 * Gives a setting a value. Times are seconds, or carry a unit such as "250ms".
 */
enum rk_status rk_config_set(struct rk_config *config,
                             const char *name,
                             const char *value,
                             struct rk_error *error);

/**
 * Gives the value in force. Times are in seconds.
 */
enum rk_status rk_config_get(const struct rk_config *config,
                             const char *name,
                             char *value,
                             size_t capacity,
                             size_t *size,
                             struct rk_error *error);

/**
 * Gives one RK_FIELD of the protocol's setting number `index`, or RK_EMPTY past the last.
 */
enum rk_status rk_config_describe(const struct rk_config *config,
                                  size_t index,
                                  uint32_t field,
                                  char *text,
                                  size_t capacity,
                                  size_t *size,
                                  struct rk_error *error);

/**
 * Describes the configured protocol.
 */
enum rk_status rk_config_info(const struct rk_config *config,
                              struct rk_protocol_info *info,
                              struct rk_error *error);

/**
 * Names the messages in a datagram of the configured protocol, for a host's traces, as in
 * "HELLO 24 bytes, TC 20 bytes".
 */
enum rk_status rk_config_name_messages(const struct rk_config *config,
                                       const uint8_t *payload,
                                       size_t length,
                                       char *text,
                                       size_t capacity,
                                       size_t *size,
                                       struct rk_error *error);

/**
 * Hands over a unicast packet: one of the host's own, or one that has come from a neighbour, whether
 * it is for this node or not. Keep it until `rk_node_poll` names it, which it does exactly once, at
 * once or later: in RK_ACTION_TRANSMIT, RK_ACTION_DELIVER, RK_ACTION_DROP or RK_ACTION_SPLIT.
 */
enum rk_status rk_node_submit(struct rk_node *node,
                              int64_t now,
                              const struct rk_packet *packet,
                              struct rk_error *error);

/**
 * Reports what the link layer did with a unicast frame. If the frame names a packet and was not
 * acknowledged, `rk_node_poll` will name that packet once more. This takes the place of
 * `rk_node_unicast_ended` and `rk_node_link_failed`.
 */
enum rk_status rk_node_frame_ended(struct rk_node *node,
                                   int64_t now,
                                   const struct rk_frame *frame,
                                   struct rk_error *error);

/**
 * Takes the next thing for the host to do, or returns RK_EMPTY. It takes the place of both
 * `rk_node_poll_datagram` and `rk_node_poll_event`. The action's bytes are copied to `bytes`, for
 * which 65535 is always enough; after RK_ERROR_BUFFER, `length` is the size needed.
 */
enum rk_status rk_node_poll(struct rk_node *node,
                            struct rk_action *action,
                            uint8_t *bytes,
                            size_t capacity,
                            struct rk_error *error);

/**
 * Gives the expected transmissions over a link, or RK_EMPTY if it is broken.
 */
enum rk_status rk_etx_cost(uint8_t quality,
                           uint8_t neighbour_quality,
                           double *cost,
                           struct rk_error *error);

/**
 * Selects the relays of node `own` as olsrd does, in rising order: for each node within two hops, the
 * `coverage` neighbours with the cheapest paths to it. Room for `count` relays is always enough.
 */
enum rk_status rk_select_etx(uint32_t own,
                             const struct rk_etx_neighbour *neighbours,
                             size_t count,
                             uint32_t coverage,
                             uint32_t *relays,
                             size_t capacity,
                             size_t *relay_count,
                             struct rk_error *error);

/**
 * Decodes the `payload` that `rk_olsr_decode` gives for a message of an RK_ETX type. Its list goes to
 * `links`, for which `length / 8` is always enough; `link_count` tells the number needed.
 */
enum rk_status rk_etx_decode(uint8_t message_type,
                             const uint8_t *payload,
                             size_t length,
                             struct rk_etx_body *body,
                             struct rk_etx_link *links,
                             size_t capacity,
                             struct rk_error *error);

/**
 * Encodes a `payload` for `rk_olsr_encode`. Whatever would not decode again is refused.
 */
enum rk_status rk_etx_encode(const struct rk_etx_body *body,
                             uint8_t *payload,
                             size_t capacity,
                             size_t *length,
                             struct rk_error *error);

/**
 * The seconds that a receiver `distance` metres from the sender waits in contention-based forwarding:
 * `longest` next to it, and `shortest` from `max_distance` on. ETSI has 1000 m, 0.001 s and 0.1 s.
 */
enum rk_status rk_cbf_wait(double distance,
                           double max_distance,
                           double shortest,
                           double longest,
                           double *seconds,
                           struct rk_error *error);

/**
 * Chooses GPSR's next hop at node `own` for a packet to the address `destination`, and rewrites its
 * header. `planar` is an RK_PLANAR value. Returns RK_EMPTY if the destination is out of reach.
 */
enum rk_status rk_select_gpsr(const struct rk_station *own,
                              const struct rk_station *neighbours,
                              size_t count,
                              uint32_t planar,
                              uint32_t destination,
                              struct rk_gpsr_header *header,
                              uint32_t *next_hop,
                              struct rk_error *error);

/**
 * Decodes the header of a packet of `gpsr`.
 */
enum rk_status rk_gpsr_decode(const uint8_t *bytes,
                              size_t length,
                              struct rk_gpsr_header *header,
                              struct rk_error *error);

/**
 * Encodes it, for which RK_MAX_HEADER bytes are enough. Whatever would not decode again is refused.
 */
enum rk_status rk_gpsr_encode(const struct rk_gpsr_header *header,
                              uint8_t *bytes,
                              size_t capacity,
                              size_t *length,
                              struct rk_error *error);

/**
 * Decodes a UDP payload of `cbf` or `gpsr`.
 */
enum rk_status rk_geo_decode(const uint8_t *datagram,
                             size_t length,
                             struct rk_geo_message *message,
                             struct rk_error *error);

/**
 * Encodes one. Whatever would not decode again is refused.
 */
enum rk_status rk_geo_encode(const struct rk_geo_message *message,
                             uint8_t *datagram,
                             size_t capacity,
                             size_t *length,
                             struct rk_error *error);

/**
 * Makes the node explain its decisions. `topics` has the bit `1 << RK_TOPIC_...` of each that is
 * wanted, or is RK_ALL_TOPICS. With none, or a NULL callback, the node falls silent again. `user`
 * may be anything. A log changes nothing that the node sends.
 */
enum rk_status rk_node_set_log(struct rk_node *node,
                               uint32_t topics,
                               rk_log_callback callback,
                               void *user,
                               struct rk_error *error);

/**
 * Makes a node with no interface. `seed` drives its jitter, so give each node its own.
 */
enum rk_status rk_node_new(const struct rk_config *config,
                           uint64_t seed,
                           struct rk_node **node,
                           struct rk_error *error);

/**
 * Gives a node the settings of another configuration of its protocol. It keeps its tables and
 * sequence numbers, and a timer whose interval shrinks is brought forward: read its deadline again.
 */
enum rk_status rk_node_configure(struct rk_node *node,
                                 int64_t now,
                                 const struct rk_config *config,
                                 struct rk_error *error);

/**
 * Frees a node.
 */
void rk_node_free(struct rk_node *node);

/**
 * Runs the protocol on an interface, under any number that the host likes. The first one starts
 * the node and gives it its main address. `mtu` counts the IP header.
 */
enum rk_status rk_node_interface_up(struct rk_node *node,
                                    int64_t now,
                                    uint32_t interface_id,
                                    uint32_t address,
                                    uint32_t mtu,
                                    struct rk_error *error);

/**
 * Stops using an interface. With its last one the node forgets its tables and falls silent.
 */
enum rk_status rk_node_interface_down(struct rk_node *node,
                                      int64_t now,
                                      uint32_t interface_id,
                                      struct rk_error *error);

/**
 * Reports where the node is and how it moves, best before each timeout. A stopped node keeps its
 * last heading.
 */
enum rk_status rk_node_set_motion(struct rk_node *node,
                                  int64_t now,
                                  const struct rk_motion *motion,
                                  struct rk_error *error);

/**
 * Reports the residual energy in joules, best before each timeout.
 */
enum rk_status rk_node_set_energy(struct rk_node *node, double joules, struct rk_error *error);

/**
 * Reports the share of the recent past, from 0 to 1, in which the radio sent or found the channel
 * busy, and the number of frames that wait in its queues. It is optional, and best before a timeout.
 */
enum rk_status rk_node_set_load(struct rk_node *node,
                                double busy_ratio,
                                size_t queued_frames,
                                struct rk_error *error);

/**
 * Gives the node its weight for cluster head election by weight. It is 0 until then.
 */
enum rk_status rk_node_set_weight(struct rk_node *node, double weight, struct rk_error *error);

/**
 * Makes the node mistake the positions that it is told, as a satellite receiver would. The error
 * drifts over about ten seconds, and its root mean square is `metres`.
 */
enum rk_status rk_node_set_position_error(struct rk_node *node,
                                          double metres,
                                          struct rk_error *error);

/**
 * Makes the node a gateway to a network, which OLSR announces in HNA messages and for which AODV
 * replies as a subnet router.
 */
enum rk_status rk_node_add_network(struct rk_node *node,
                                   uint32_t network,
                                   uint32_t prefix_length,
                                   struct rk_error *error);

/**
 * Stops announcing a network. Returns RK_EMPTY if it was not announced.
 */
enum rk_status rk_node_remove_network(struct rk_node *node,
                                      uint32_t network,
                                      uint32_t prefix_length,
                                      struct rk_error *error);

/**
 * Passes in a received datagram. A malformed one is no error: it is counted and dropped.
 */
enum rk_status rk_node_receive(struct rk_node *node,
                               int64_t now,
                               const struct rk_datagram *datagram,
                               struct rk_error *error);

/**
 * Does whatever is due. Calling it early or twice does no harm.
 */
enum rk_status rk_node_timeout(struct rk_node *node, int64_t now, struct rk_error *error);

/**
 * Sends an application message, which must fit in one datagram. `scope` may be NULL for all nodes,
 * and `sequence`, which gets the number that receivers will see, may be NULL too.
 */
enum rk_status rk_node_send(struct rk_node *node,
                            int64_t now,
                            const struct rk_scope *scope,
                            const uint8_t *payload,
                            size_t length,
                            uint32_t *sequence,
                            struct rk_error *error);

/**
 * Floods a packet of the host's, such as an IP multicast, to every node within `hop_limit` hops, from
 * 1 to 255. It arrives as RK_ACTION_FLOODED_PACKET. `sequence` may be NULL.
 */
enum rk_status rk_node_flood_packet(struct rk_node *node,
                                    int64_t now,
                                    const uint8_t *packet,
                                    size_t length,
                                    uint32_t hop_limit,
                                    uint32_t *sequence,
                                    struct rk_error *error);

/**
 * Gives the most bytes that `rk_node_flood_packet` takes.
 */
enum rk_status rk_node_flood_room(const struct rk_node *node, size_t *room, struct rk_error *error);

/**
 * Reports that the link layer gave up on a frame for a neighbour, or that ARP got no answer.
 */
enum rk_status rk_node_link_failed(struct rk_node *node,
                                   int64_t now,
                                   uint32_t interface_id,
                                   uint32_t neighbour,
                                   struct rk_error *error);

/**
 * Reports how often the link layer sent a frame for a neighbour, and whether it was `acknowledged` in
 * the end (0 or 1). One that was not is for `rk_node_link_failed` too.
 */
enum rk_status rk_node_unicast_ended(struct rk_node *node,
                                     int64_t now,
                                     uint32_t interface_id,
                                     uint32_t neighbour,
                                     uint32_t attempts,
                                     uint8_t acknowledged,
                                     struct rk_error *error);

/**
 * For a host that holds and reroutes packets by itself; `rk_node_submit` does all of that.
 * Reports a unicast packet, and gives an RK_ROUTING value and with RK_ROUTING_FORWARD the route.
 * Report a packet that has arrived here too, so that a reactive protocol keeps the way back.
 * For an IP broadcast give RK_BROADCAST and an `id` that all its copies share: AODV with
 * "enable_broadcast" forwards the first copy.
 */
enum rk_status rk_node_route_packet(struct rk_node *node,
                                    int64_t now,
                                    const struct rk_data_packet *packet,
                                    uint32_t *routing,
                                    struct rk_route *route,
                                    struct rk_error *error);

/**
 * The same from a host that lets a header travel with each packet, which a protocol that
 * `carries_header` needs to route by positions. Send or hold the packet with the header that comes
 * back in `carried`, and report it with that after a link failure or RK_EVENT_ASK_AGAIN.
 */
enum rk_status rk_node_route_carried(struct rk_node *node,
                                     int64_t now,
                                     const struct rk_data_packet *packet,
                                     struct rk_carried *carried,
                                     uint32_t *routing,
                                     struct rk_route *route,
                                     struct rk_error *error);

/**
 * Takes the next datagram to send at once, or returns RK_EMPTY. Its payload is copied to `bytes`,
 * for which 65535 is always enough; after RK_ERROR_BUFFER, `length` is the size needed.
 */
enum rk_status rk_node_poll_datagram(struct rk_node *node,
                                     struct rk_datagram *datagram,
                                     uint8_t *bytes,
                                     size_t capacity,
                                     struct rk_error *error);

/**
 * Takes the next event, or returns RK_EMPTY. Its payload is copied to `bytes` in the same way.
 */
enum rk_status rk_node_poll_event(struct rk_node *node,
                                  struct rk_event *event,
                                  uint8_t *bytes,
                                  size_t capacity,
                                  struct rk_error *error);

/**
 * Gives the time at which to call `rk_node_timeout` next, or RK_EMPTY if there is none.
 */
enum rk_status rk_node_deadline(const struct rk_node *node,
                                int64_t *deadline,
                                struct rk_error *error);

/**
 * Gives the route to an address, or RK_EMPTY. Like the three functions after it, it only
 * observes: it starts no search and changes nothing that the node sends.
 */
enum rk_status rk_node_route(struct rk_node *node,
                             int64_t now,
                             uint32_t destination,
                             struct rk_route *route,
                             struct rk_error *error);

/**
 * Gives the routing table, by destination. Only the first element needs its `size` set.
 */
enum rk_status rk_node_routes(struct rk_node *node,
                              int64_t now,
                              struct rk_route *routes,
                              size_t capacity,
                              size_t *count,
                              struct rk_error *error);

/**
 * Gives the node's role and its choices.
 */
enum rk_status rk_node_view(struct rk_node *node,
                            int64_t now,
                            struct rk_view *view,
                            struct rk_error *error);

/**
 * Gives the main addresses of one RK_LIST, in rising order.
 */
enum rk_status rk_node_list(struct rk_node *node,
                            int64_t now,
                            uint32_t list,
                            uint32_t *addresses,
                            size_t capacity,
                            size_t *count,
                            struct rk_error *error);

/**
 * Gives a count of what the node has dropped or refused: "malformed" datagrams, entries
 * "over_limit", and a user's scheme's "refused_relays", "uncovered" two-hop neighbours and
 * "scheme_failures". The conformance check also reads "packets_released", "packets_rerouted",
 * "trailers_received", "frames_acknowledged" and "link_failures".
 */
enum rk_status rk_node_counter(const struct rk_node *node,
                               const char *name,
                               uint64_t *value,
                               struct rk_error *error);

/**
 * Gives way number `index` in which the node has found itself outside its protocol's assumptions,
 * or RK_EMPTY past the last. Show it after the protocol's name. The list only grows.
 */
enum rk_status rk_node_warning(const struct rk_node *node,
                               size_t index,
                               char *text,
                               size_t capacity,
                               size_t *size,
                               struct rk_error *error);

/**
 * Decodes message number `index` of a UDP payload, from 0, after checking all of the packet.
 * Returns RK_EMPTY past the last message.
 *
 * Its addresses go to `entries`, for which `length / 4` is always enough; `entry_count` tells the
 * number needed. A CBL position repeats every ten minutes of arc, so set `latitude` and
 * `longitude` of `message` to the receiver's place first, and the nearest is returned.
 */
enum rk_status rk_olsr_decode(const uint8_t *packet,
                              size_t length,
                              uint32_t dialect,
                              size_t index,
                              struct rk_olsr_message *message,
                              struct rk_olsr_entry *entries,
                              size_t capacity,
                              struct rk_error *error);

/**
 * Appends a message to the packet in `packet`, whose length is `*length`: 0 starts a new one.
 *
 * `*length` becomes the new length. After RK_ERROR_BUFFER that is the capacity needed, and the
 * bytes are as they were. Whatever would not decode again is refused.
 */
enum rk_status rk_olsr_encode(const struct rk_olsr_message *message,
                              uint32_t dialect,
                              uint8_t *packet,
                              size_t capacity,
                              size_t *length,
                              struct rk_error *error);

/**
 * Loads a shared library for good, runs its initialisers, and gives its checked `rk_plugin`.
 */
enum rk_status rk_scheme_load(const char *path,
                              const struct rk_scheme **scheme,
                              struct rk_error *error);

/**
 * Makes the configuration of a plug-in: a shared library, or a Python file whose name ends in ".py".
 * That runs in a process of the interpreter that RELAYKIT_PYTHON names, or else of python3.
 */
enum rk_status rk_config_load(const char *path,
                              struct rk_config **config,
                              struct rk_error *error);

#if defined(RK_FEATURE_METRICS)
/**
 * Plans a run from `count` settings such as "protocol=olsr", "trace=S3.fcd.xml" and "stop=200".
 * "simulator=NAME" is what the results call the host, which is otherwise "external"; "ns3" is for
 * relaykit-ns3, and installs handlers that name a scheme which crashes. "records=DIR" writes the raw records there. "replay=true" adds to the JSON what `relaykit` needs for a report. `protocol` is NULL, or
 * stands in for that setting. "plugin=FILE" and "mix=FILE" load a file as `rk_config_load` does. With "log=all" or topics, "log_nodes",
 * "log_from" or "log_until", the RK_RECORD_LOG records that they admit go to standard error.
 */
enum rk_status rk_run_new(const struct rk_config *protocol,
                          const char *const *options,
                          size_t count,
                          struct rk_run **run,
                          struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Frees a run.
 */
void rk_run_free(struct rk_run *run);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Ends the run and gives its results in an RK_FORMAT. Only this may be called again after it.
 */
enum rk_status rk_run_results(struct rk_run *run,
                              uint32_t format,
                              char *text,
                              size_t capacity,
                              size_t *size,
                              struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives the value in force of any key of the results' config, or RK_EMPTY if it has none.
 */
enum rk_status rk_run_get(const struct rk_run *run,
                          const char *key,
                          char *value,
                          size_t capacity,
                          size_t *size,
                          struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives the name of setting number `index` of the run's protocol, or RK_EMPTY past the last. The
 * host passes each to its nodes, with the value that `rk_run_get` gives. For "range" that is the
 * value of "stated_range", if there is one.
 */
enum rk_status rk_run_protocol_setting(const struct rk_run *run,
                                       size_t index,
                                       char *name,
                                       size_t capacity,
                                       size_t *size,
                                       struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Makes the whole configuration of one node, to be freed with `rk_config_free`. It returns RK_EMPTY
 * in a run with no scheme of your own and no "mix", which `rk_run_protocol_setting` describes.
 */
enum rk_status rk_run_config(const struct rk_run *run,
                             size_t node,
                             struct rk_config **config,
                             struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives when the nodes are switched on and when the run ends.
 */
enum rk_status rk_run_span(const struct rk_run *run,
                           int64_t *start,
                           int64_t *stop,
                           struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives what the user should be told before the run, a line for each thing.
 */
enum rk_status rk_run_warnings(const struct rk_run *run,
                               char *text,
                               size_t capacity,
                               size_t *size,
                               struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Makes a handle of the run's trace, to be freed with `rk_trace_free`.
 */
enum rk_status rk_run_trace(const struct rk_run *run,
                            struct rk_trace **trace,
                            struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Makes a handle of the run's buildings, to be freed with `rk_buildings_free`, or returns RK_EMPTY.
 */
enum rk_status rk_run_buildings(const struct rk_run *run,
                                struct rk_buildings **buildings,
                                struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives a node's address, battery and weight.
 */
enum rk_status rk_run_describe_node(const struct rk_run *run,
                                    size_t node,
                                    struct rk_run_node *description,
                                    struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Returns RK_ERROR_SETTING if a file that the host is about to write would replace one that the run
 * has read.
 */
enum rk_status rk_run_check_output(const struct rk_run *run,
                                   const char *path,
                                   struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives the time of the next sample, or RK_EMPTY after the last. The first ends the warm-up.
 */
enum rk_status rk_run_next_sample(const struct rk_run *run, int64_t *time, struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives one node's view and relays to the next sample. A node that gives none is undecided.
 */
enum rk_status rk_run_add_view(struct rk_run *run,
                               size_t node,
                               const struct rk_view *view,
                               const uint32_t *relays,
                               size_t count,
                               struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Takes the sample that is due, from the views given since the last one.
 */
enum rk_status rk_run_sample(struct rk_run *run, int64_t now, struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives the time of the next packet, or RK_EMPTY after the last.
 */
enum rk_status rk_run_next_send(const struct rk_run *run, int64_t *time, struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Takes a packet that is due, which then counts as sent, or returns RK_EMPTY.
 */
enum rk_status rk_run_take_send(struct rk_run *run,
                                int64_t now,
                                struct rk_send *send,
                                struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Gives the oracle's next hop from one node to another, or RK_EMPTY if there is no way.
 */
enum rk_status rk_run_best_hop(struct rk_run *run,
                               int64_t now,
                               size_t node,
                               size_t destination,
                               size_t *next,
                               struct rk_error *error);
#endif

#if defined(RK_FEATURE_METRICS)
/**
 * Reports something that happened.
 */
enum rk_status rk_run_record(struct rk_run *run,
                             int64_t now,
                             const struct rk_record *record,
                             struct rk_error *error);
#endif

/**
 * Makes the configuration of a scheme of your own. The struct, its texts and parameters are copied.
 */
enum rk_status rk_config_new_scheme(const struct rk_scheme *scheme,
                                    struct rk_config **config,
                                    struct rk_error *error);

/**
 * Selects the multipoint relays of node `own` (RFC 3626, 8.3.1), in rising order.
 *
 * `coverage` is the RFC's MPR_COVERAGE, usually 1. Room for `count` relays is always enough.
 */
enum rk_status rk_select_mpr(uint32_t own,
                             const struct rk_mpr_neighbour *neighbours,
                             size_t count,
                             uint32_t coverage,
                             uint32_t *relays,
                             size_t capacity,
                             size_t *relay_count,
                             struct rk_error *error);

/**
 * Like `rk_select_mpr`, but searches for a smallest set, for at most `work_limit` steps. No set
 * is smaller than `lower_bound`, so the result is proven smallest if it has that many relays.
 */
enum rk_status rk_select_minimum_mpr(uint32_t own,
                                     const struct rk_mpr_neighbour *neighbours,
                                     size_t count,
                                     uint64_t work_limit,
                                     size_t *lower_bound,
                                     uint32_t *relays,
                                     size_t capacity,
                                     size_t *relay_count,
                                     struct rk_error *error);

/**
 * The seconds until two nodes that keep their velocities are more than `range` metres apart:
 * infinite for equal velocities, and 0 if they already are.
 */
enum rk_status rk_connection_time(const struct rk_motion *a,
                                  const struct rk_motion *b,
                                  double range,
                                  double *seconds,
                                  struct rk_error *error);

/**
 * Runs the Chain-Branch-Leaf election for one node.
 */
enum rk_status rk_select_cbl(const struct rk_cbl_elector *elector,
                             const struct rk_cbl_neighbour *neighbours,
                             size_t count,
                             struct rk_cbl_choice *choice,
                             struct rk_error *error);

#if defined(RK_FEATURE_TRACE)
/**
 * Reads a mobility file of any format, with `count` options such as "coordinates=degrees".
 */
enum rk_status rk_trace_open(const char *path,
                             const char *const *options,
                             size_t count,
                             struct rk_trace **trace,
                             struct rk_error *error);
#endif

#if defined(RK_FEATURE_TRACE)
/**
 * Generates a scenario such as "S3" from time 0 to `stop`, with `count` options such as
 * "length=2000".
 */
enum rk_status rk_trace_generate(const char *scenario,
                                 const char *const *options,
                                 size_t count,
                                 uint64_t seed,
                                 int64_t stop,
                                 struct rk_trace **trace,
                                 struct rk_error *error);
#endif

#if defined(RK_FEATURE_TRACE)
/**
 * Frees a trace.
 */
void rk_trace_free(struct rk_trace *trace);
#endif

#if defined(RK_FEATURE_TRACE)
/**
 * Gives the extent of a trace.
 */
enum rk_status rk_trace_summarise(const struct rk_trace *trace,
                                  struct rk_trace_summary *summary,
                                  struct rk_error *error);
#endif

#if defined(RK_FEATURE_TRACE)
/**
 * Gives what the reader had to assume, a line for each thing, for the user to see.
 */
enum rk_status rk_trace_warnings(const struct rk_trace *trace,
                                 char *text,
                                 size_t capacity,
                                 size_t *size,
                                 struct rk_error *error);
#endif

#if defined(RK_FEATURE_TRACE)
/**
 * Gives a node's name in the file.
 */
enum rk_status rk_trace_id(const struct rk_trace *trace,
                           size_t node,
                           char *text,
                           size_t capacity,
                           size_t *size,
                           struct rk_error *error);
#endif

#if defined(RK_FEATURE_TRACE)
/**
 * Gives what a node does at `time`, in the trace's own time.
 */
enum rk_status rk_trace_leg(const struct rk_trace *trace,
                            size_t node,
                            int64_t time,
                            struct rk_leg *leg,
                            struct rk_error *error);
#endif

/**
 * Gives the sets of a node of the OLSR family; other protocols have none. It only observes. Only
 * the first element needs its `size` set.
 */
enum rk_status rk_node_tuples(struct rk_node *node,
                              int64_t now,
                              struct rk_tuple *tuples,
                              size_t capacity,
                              size_t *count,
                              struct rk_error *error);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* RELAYKIT_H */
