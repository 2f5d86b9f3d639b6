# shellcheck shell=bash
# The options of FFmpeg's configure for the portable builds: what it takes to read the usual films,
# cameras and pictures, and to write Tesela's video with audio and subtitles. None needs the GPL.

# shellcheck disable=SC2034,SC2054 # build-portable uses it, and the commas are configure's.
ffmpeg_for_users=(
  --disable-everything --disable-autodetect --disable-doc --disable-debug --disable-network
  --enable-zlib --enable-libdav1d --enable-libopus
  --enable-indev=lavfi --enable-protocol=concat,fd,file,pipe

  # Video and pictures.
  --enable-decoder=bmp,cfhd,dnxhd,dpx,dvvideo,exr,ffv1,ffvhuff,flv,gif,h263,h264,hevc,huffyuv
  --enable-decoder=libdav1d,mjpeg,mpeg1video,mpeg2video,mpeg4,msmpeg4v2,msmpeg4v3,pam,pgm,png,ppm
  --enable-decoder=prores,qtrle,rawvideo,theora,tiff,utvideo,v210,vc1,vp8,vp9,webp,wmv1,wmv2,wmv3
  --enable-decoder=wrapped_avframe
  --enable-encoder=dpx,ffv1,mjpeg,pam,pgm,png,ppm,rawvideo,tiff,v210,wrapped_avframe
  # Audio.
  --enable-decoder=aac,aac_latm,ac3,adpcm_ima_wav,adpcm_ms,alac,dca,eac3,flac,mp2,mp2float,mp3
  --enable-decoder=mp3float,opus,'pcm_[fsu][0-9]*',pcm_alaw,pcm_bluray,pcm_dvd,pcm_mulaw,truehd
  --enable-decoder=vorbis,wmapro,wmav2
  --enable-encoder=aac,ac3,alac,eac3,flac,libopus,pcm_f32le,pcm_s16be,pcm_s16le,pcm_s24be,pcm_s24le
  --enable-encoder=pcm_s32le
  # Subtitles.
  --enable-decoder=ass,ccaption,dvbsub,dvdsub,movtext,pgssub,srt,ssa,subrip,text,webvtt
  --enable-encoder=ass,dvbsub,dvdsub,movtext,srt,ssa,subrip,webvtt

  --enable-parser=aac,aac_latm,ac3,av1,bmp,dca,dnxhd,dpx,dvbsub,dvd_nav,dvdsub,flac,gif,h263,h264
  --enable-parser=hevc,mjpeg,mlp,mpeg4video,mpegaudio,mpegvideo,opus,png,pnm,vc1,vorbis,vp3,vp8,vp9
  --enable-parser=webp
  --enable-bsf=aac_adtstoasc,dca_core,eac3_core,extract_extradata,filter_units,h264_mp4toannexb
  --enable-bsf=hevc_metadata,hevc_mp4toannexb,mpeg4_unpack_bframes,null,setts,trace_headers

  --enable-demuxer=aac,ac3,aiff,asf,ass,avi,concat,dts,dv,eac3,ffmetadata,flac,flv,gif,h264,hevc,hls
  --enable-demuxer=image2,image2pipe,'image_*_pipe',ivf,m4v,matroska,mov,mp3,mpegps,mpegts,mpegvideo
  --enable-demuxer=mxf,nut,obu,ogg,pcm_s16le,rawvideo,srt,sup,truehd,vc1,vobsub,w64,wav,webvtt
  --enable-demuxer=yuv4mpegpipe
  --enable-muxer=ac3,adts,ass,avi,dash,data,eac3,ffmetadata,flac,flv,framecrc,framehash,framemd5,hash
  --enable-muxer=hevc,hls,image2,image2pipe,ipod,matroska,matroska_audio,md5,mov,mp4,mpegts,null,nut
  --enable-muxer=ogg,opus,pcm_s16le,rawvideo,segment,srt,streamhash,sup,tee,wav,webvtt,yuv4mpegpipe

  # Video filters.
  --enable-filter=addroi,atadenoise,blackdetect,bwdif,codecview,colorspace,concat,copy,crop,deband
  --enable-filter=decimate,extractplanes,fade,fieldmatch,fieldorder,format,fps,gblur,hflip,hstack
  --enable-filter=idet,loop,lut,lut3d,lutyuv,negate,nlmeans,noise,null,overlay,pad,psnr,rotate,scale
  --enable-filter=select,separatefields,setdar,setfield,setparams,setpts,setrange,setsar,settb
  --enable-filter=showinfo,sidedata,split,ssim,tonemap,tpad,transpose,trim,unsharp,vflip,vstack,xpsnr
  --enable-filter=yadif
  # Audio filters.
  --enable-filter=acompressor,adelay,afade,aformat,amerge,amix,anull,apad,aresample,aselect,asetpts
  --enable-filter=asetrate,asplit,atempo,atrim,channelmap,channelsplit,dynaudnorm,ebur128,join
  --enable-filter=loudnorm,pan,volume,volumedetect
  # Sources.
  --enable-filter=anullsrc,color,nullsrc,sine,smptebars,testsrc,testsrc2
)
