/* The three codecs. */

#include "check.h"

#include <math.h>

static void
a_cbl_hello_and_a_tc_share_a_packet(void)
{
    const rk_olsr_entry links[3] = {{.address = 9, .link_code = 0x3A},
                                    {.address = 4, .link_code = 0x3A},
                                    {.address = 5, .link_code = 6}};
    const rk_olsr_message hello = {
        .size = sizeof hello,
        .message_type = 1,
        .ttl = 1,
        .willingness = 3,
        .originator = 1,
        .validity = 3 * SECOND,
        .interval = SECOND,
        .latitude = 50 + 36 / 60.0 + 20.2 / 3600,
        .longitude = 3 + 8 / 60.0 + 15.7 / 3600,
        .speed = 30,
        .heading = 90,
        .branch = 1,
        .entries = links,
        .entry_count = 3,
    };
    rk_olsr_message tc = {.size = sizeof tc,
                          .message_type = 0x82,
                          .ttl = 255,
                          .originator = 1,
                          .ansn = 7,
                          .entries = links,
                          .entry_count = 2};
    uint8_t packet[100];
    size_t length = 0;
    OK(rk_olsr_encode(&hello, RK_DIALECT_CBL, packet, sizeof packet, &length, &error));
    CHECK(length == 44 && memcmp(packet + 16, "\x6C\x3C\x04\x03\x17\xBD\x7C\x72", 8) == 0);
    FAILS(rk_olsr_encode(&tc, RK_DIALECT_CBL, packet, 50, &length, &error),
          RK_ERROR_BUFFER,
          "68 are needed");
    length = 44;
    OK(rk_olsr_encode(&tc, RK_DIALECT_CBL, packet, sizeof packet, &length, &error));

    rk_olsr_entry entries[3];
    rk_olsr_message read = {.size = sizeof read, .latitude = 50.6, .longitude = 3.1};
    OK(rk_olsr_decode(packet, length, RK_DIALECT_CBL, 0, &read, entries, 3, &error));
    CHECK(fabs(read.latitude - hello.latitude) < 1e-9 && fabs(read.speed - 30) < 1e-9 &&
          read.branch && read.validity == 3 * SECOND);
    CHECK(read.entry_count == 3 && entries[1].address == 4 && entries[1].link_code == 0x3A &&
          entries[2].link_code == 6);
    FAILS(rk_olsr_decode(packet, length, RK_DIALECT_CBL, 1, &read, entries, 1, &error),
          RK_ERROR_BUFFER,
          "entries");
    CHECK(read.ansn == 7 && read.entry_count == 2);
    CHECK(rk_olsr_decode(packet, length, RK_DIALECT_CBL, 2, &read, entries, 3, &error) == RK_EMPTY);
    FAILS(rk_olsr_decode(packet, length, 5, 0, &read, entries, 3, &error),
          RK_ERROR_ARGUMENT,
          "dialect cannot be 5");
    for (size_t cut = 0; cut < length; cut++)
    {
        FAILS(rk_olsr_decode(packet, cut, RK_DIALECT_CBL, 0, &read, entries, 3, &error),
              RK_ERROR_MALFORMED,
              "byte ");
    }
    tc.originator = 0;
    FAILS(rk_olsr_encode(&tc, RK_DIALECT_CBL, packet, sizeof packet, &length, &error),
          RK_ERROR_MALFORMED,
          "0.0.0.0");
}

static void
an_aodv_request_names_its_forwarders(void)
{
    uint32_t forwarders[70], words[70];
    uint8_t extensions[300], datagram[400];
    size_t length, count;
    for (uint32_t i = 0; i < 70; i++)
    {
        forwarders[i] = 100 + i;
    }
    rk_aodv_message request = {.size = sizeof request,
                               .message_type = RK_AODV_REQUEST,
                               .flags = 0x28,
                               .request_id = 5,
                               .destination = 9,
                               .originator = 1,
                               .extensions = extensions};
    OK(rk_aodv_encode_list(66,
                           forwarders,
                           70,
                           extensions,
                           sizeof extensions,
                           &request.extensions_length,
                           &error));
    OK(rk_aodv_encode(&request, datagram, sizeof datagram, &length, &error));
    CHECK(length == 24 + 2 * 2 + 280 &&
          memcmp(datagram, "\x01\x28\x00\x00\x00\x00\x00\x05", 8) == 0);

    rk_aodv_message read = {.size = sizeof read};
    OK(rk_aodv_decode(datagram, length, &read, NULL, 0, &error));
    CHECK(read.flags == 0x28 && read.destination == 9 && read.extensions == datagram + 24 &&
          read.extensions_length == 284);
    OK(rk_aodv_decode_list(datagram, length, 66, words, 70, &count, &error));
    CHECK(count == 70 && memcmp(words, forwarders, sizeof words) == 0);
    CHECK(rk_aodv_decode_list(datagram, length, 64, words, 70, &count, &error) == RK_EMPTY);
    FAILS(rk_aodv_decode(datagram, length - 1, &read, NULL, 0, &error),
          RK_ERROR_MALFORMED,
          "extension");

    rk_aodv_message broken = {.size = sizeof broken,
                              .message_type = RK_AODV_ERROR,
                              .flags = 0x80,
                              .words = forwarders,
                              .word_count = 4};
    OK(rk_aodv_encode(&broken, datagram, sizeof datagram, &length, &error));
    OK(rk_aodv_decode(datagram, length, &read, words, 70, &error));
    CHECK(length == 20 && read.message_type == RK_AODV_ERROR && read.flags == 0x80 &&
          read.word_count == 4 && words[3] == 103);
    broken.word_count = 3;
    FAILS(rk_aodv_encode(&broken, datagram, sizeof datagram, &length, &error),
          RK_ERROR_MALFORMED,
          "byte ");
}

static void
a_beacon_keeps_its_two_lists_apart(void)
{
    const uint32_t heads[3] = {7, 8, 9};
    rk_clsf_message beacon = {.size = sizeof beacon,
                              .message_type = RK_CLSF_BEACON,
                              .sender = 1,
                              .head = 7,
                              .weight = 2.5,
                              .addresses = heads,
                              .address_count = 3,
                              .near_count = 1};
    rk_clsf_message read = {.size = sizeof read};
    uint8_t datagram[64];
    uint32_t addresses[3];
    size_t length;
    OK(rk_clsf_encode(&beacon, datagram, sizeof datagram, &length, &error));
    OK(rk_clsf_decode(datagram, length, &read, addresses, 3, &error));
    CHECK(length == 30 && read.weight == 2.5 && read.near_count == 1 && read.address_count == 3 &&
          addresses[2] == 9);
    beacon.weight = NAN;
    FAILS(rk_clsf_encode(&beacon, datagram, sizeof datagram, &length, &error),
          RK_ERROR_MALFORMED,
          "weight");
}

int
main(void)
{
    a_cbl_hello_and_a_tc_share_a_packet();
    an_aodv_request_names_its_forwarders();
    a_beacon_keeps_its_two_lists_apart();
    return failures != 0;
}
