module github.com/routebench/routebench/bench/peers

go 1.26.6

require github.com/routebench/routebench v0.0.0

require (
	github.com/gaissmai/bart v0.30.0 // indirect
	github.com/yl2chen/cidranger v1.0.2 // indirect
	tailscale.com v1.102.5 // indirect
)

replace github.com/routebench/routebench => ../..
