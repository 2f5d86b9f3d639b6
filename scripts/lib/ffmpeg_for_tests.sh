# shellcheck shell=bash
# The options of FFmpeg's configure for the least FFmpeg that the end-to-end tests can use.
# A test that needs another filter, codec or format adds it here.

# shellcheck disable=SC2034,SC2054 # test-routes uses it, and the commas are configure's.
ffmpeg_for_tests=(
  --disable-everything --disable-autodetect --disable-doc --disable-debug --disable-network
  --optflags=-O1
  # The programs use the shared libraries, which a plugin could disturb, and the tests' own programs
  # the static ones.
  --enable-shared --enable-static --enable-rpath
  --enable-sdl2 --enable-indev=lavfi --enable-protocol=file,pipe,fd
  --enable-decoder=ac3,ffv1,hevc,pcm_s16le,rawvideo,wrapped_avframe
  --enable-encoder=ac3,ffv1,pcm_s16le,rawvideo,wrapped_avframe
  --enable-parser=ac3,hevc
  --enable-bsf=extract_extradata,hevc_mp4toannexb,noise,trace_headers
  --enable-demuxer=avi,concat,hevc,hls,matroska,mov,mpegts,nut,rawvideo,yuv4mpegpipe
  --enable-muxer=avi,data,fifo,flv,framemd5,hevc,hls,matroska,md5,mov,mp4,mpegts,null,nut,rawvideo
  --enable-muxer=segment,tee,webm,yuv4mpegpipe
  --enable-filter=addroi,aresample,codecview,color,concat,copy,crop,extractplanes,fade,format,gblur
  --enable-filter=geq,hflip,loop,lut,mandelbrot,negate,noise,nullsrc,psnr,rotate,scale,select
  --enable-filter=setfield,setparams,setpts,setsar,settb,showinfo,sine,smptebars,split,testsrc2
  --enable-filter=scroll,testsrc,trim,vflip
  # For the tests of metadata.
  --enable-filter=transpose,yadif --enable-decoder=mpeg2video --enable-parser=mpegvideo
  --enable-demuxer=mpegvideo
)

# An FFmpeg that stands in for a distribution's also has the peers, and what users' commands need.
# shellcheck disable=SC2034,SC2054
{
  stock_ffmpeg_packages=(libsdl2-dev libx264-dev libx265-dev libzimg-dev make nasm)
  stock_ffmpeg=(
    "${ffmpeg_for_tests[@]}" --disable-static --enable-gpl --enable-zlib
    --enable-libx264 --enable-libx265 --enable-libzimg
    --enable-encoder=libx264,libx264rgb,libx265,aac,flac,ass,mpeg2video,mpeg4
    --enable-decoder=h264,aac,flac,ass,subrip,mpeg4
    --enable-{en,de}coder=dpx,dvvideo,exr,png,tiff,zmbv
    --enable-parser=aac,flac,h264 --enable-bsf=aac_adtstoasc,filter_units,hevc_metadata,setts
    --enable-demuxer=dv,h264,image2,srt --enable-muxer=dash,dv,framecrc,h264,image2
    --enable-filter=fps,pad,palettegen,paletteuse,ssim,tonemap,zscale
  )
}
