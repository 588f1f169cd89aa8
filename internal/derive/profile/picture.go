package profile

import "math"

// A picture is the size of the frames that reach the scaler.
type picture struct {
	width, height int
	aspect        float64 // a pixel's width over its height
}

// picture returns the video's size. It is turned upright unless keepsMatrix.
func (s *Source) picture() picture {
	p := picture{s.video.Width, s.video.Height, float64(s.video.PixelAspect)}
	if p.aspect < 0.1 || p.aspect > 10 {
		p.aspect = 1
	}
	if s.video.Sideways() && !s.keepsMatrix() {
		p = picture{p.height, p.width, 1 / p.aspect}
	}
	return p
}

// keepsMatrix reports whether rungs are coded as the source is, and turned by the player.
// One that plays beside them must not differ in that, as players switch among them.
func (s *Source) keepsMatrix() bool { return !s.needsStandIn() }

// class returns the height of the smallest 16:9 frame that holds the picture, either way up.
func (p picture) class() int {
	width, height := float64(p.width)*p.aspect, float64(p.height)
	return int(math.Round(max(min(width, height), max(width, height)*9/16)))
}

// within returns the even size that the picture has in a class. It has square pixels, unless
// that would take more columns than the picture has.
func (p picture) within(class int) (width, height int) {
	width, height = p.width, p.height
	if scale := float64(class) / float64(p.class()); scale < 1 {
		nearestEven := func(n float64) int { return 2 * int(math.Round(n/2)) }
		width, height = min(nearestEven(float64(width)*p.aspect*scale), width), min(nearestEven(float64(height)*scale), height)
	}
	return max(width&^1, 2), max(height&^1, 2)
}

// aspectAt returns the shape that pixels must have at another size. Rounding to an even size
// is no reason for them not to be square.
func (p picture) aspectAt(width, height int) float64 {
	aspect := p.aspect * float64(p.width*height) / float64(p.height*width)
	if math.Abs(aspect-1) <= 1.5/float64(width)+1.5/float64(height) {
		return 1
	}
	return aspect
}
