package admin

import "github.com/prometheus/client_golang/prometheus"

// snapshot holds the counters and gauges, by name and by their first label.
type snapshot map[string]map[string]int64

func gather(metrics prometheus.Gatherer) (snapshot, error) {
	families, err := metrics.Gather()
	s := snapshot{}
	for _, family := range families {
		series := map[string]int64{}
		for _, m := range family.GetMetric() {
			var label string
			if labels := m.GetLabel(); len(labels) > 0 {
				label = labels[0].GetValue()
			}
			series[label] += int64(m.GetCounter().GetValue() + m.GetGauge().GetValue()) // it is one or the other
		}
		s[family.GetName()] = series
	}
	return s, err
}

func (s snapshot) total(name string) (sum int64) {
	for _, value := range s[name] {
		sum += value
	}
	return sum
}
