tsm-noise-profile 1
# frequency in Hz, level in dBFS/Hz
0 -70
50 -62.5
117.19 -81.25
1000 -90
11025 -96.03
end
