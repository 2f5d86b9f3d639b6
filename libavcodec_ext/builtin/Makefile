# Copied into FFmpeg's source as libavcodec/tesela/Makefile.

TESELA_OBJS := $(patsubst $(SRC_PATH)/libavcodec/%.c,%.o,$(wildcard $(SRC_PATH)/libavcodec/tesela/*.c))

OBJS-$(CONFIG_LIBTESELA) += $(TESELA_OBJS)

$(addprefix libavcodec/,$(TESELA_OBJS)): CFLAGS += -Wno-declaration-after-statement

clean::
	$(RM) $(CLEANSUFFIXES:%=libavcodec/tesela/%)
