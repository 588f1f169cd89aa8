package e2e

import (
	"fmt"
	"maps"
	"net/http"
	"path"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/goccy/go-yaml"

	"origin/internal/config"
	"origin/internal/origintest"
)

const kubernetesFolder = "../configs/kubernetes/"

// manifest has the fields of any kind that must agree with the origin.
type manifest struct {
	Kind     string
	Metadata struct{ Name string }
	Spec     struct {
		ServiceName    string `yaml:"serviceName"`
		ClusterIP      string `yaml:"clusterIP"`
		PublishUnready bool   `yaml:"publishNotReadyAddresses"`
		Selector       map[string]any
		Ports          []struct {
			Port   int
			Target string `yaml:"targetPort"`
		}
		Template struct {
			Metadata struct{ Labels map[string]any }
			Spec     pod
		}
		Claims []struct {
			Metadata struct{ Name string }
			Spec     struct {
				Resources struct{ Requests struct{ Storage string } }
			}
		} `yaml:"volumeClaimTemplates"`
	}
}

type pod struct {
	Grace    int `yaml:"terminationGracePeriodSeconds"`
	Security struct {
		User  int `yaml:"runAsUser"`
		Group int `yaml:"fsGroup"`
	} `yaml:"securityContext"`
	Containers []container
}

type container struct {
	Args []string
	Env  []struct {
		Name, Value string
		From        struct {
			Field struct {
				Path string `yaml:"fieldPath"`
			} `yaml:"fieldRef"`
			Secret struct{ Key string } `yaml:"secretKeyRef"`
		} `yaml:"valueFrom"`
	}
	Ports []struct {
		Name   string
		Number int `yaml:"containerPort"`
	}
	Mounts []struct {
		Name string
		Path string `yaml:"mountPath"`
	} `yaml:"volumeMounts"`
	Startup   httpProbe `yaml:"startupProbe"`
	Liveness  httpProbe `yaml:"livenessProbe"`
	Readiness httpProbe `yaml:"readinessProbe"`
}

type httpProbe struct {
	Get struct{ Path, Port string } `yaml:"httpGet"`
}

// readManifests returns what the kustomization lists, by kind and name.
func readManifests(t *testing.T) map[string]manifest {
	t.Helper()
	var kustomization struct{ Resources []string }
	if err := yaml.Unmarshal([]byte(readFile(t, kubernetesFolder+"kustomization.yaml")), &kustomization); err != nil {
		t.Fatal(err)
	}
	all := map[string]manifest{}
	for _, file := range kustomization.Resources {
		for document := range strings.SplitSeq(readFile(t, kubernetesFolder+file), "\n---\n") {
			var m manifest
			if err := yaml.Unmarshal([]byte(document), &m); err != nil {
				t.Fatalf("%s: %v", file, err)
			}
			all[m.Kind+"/"+m.Metadata.Name] = m
		}
	}
	return all
}

// environ returns the variables of the pod origin-1 in the namespace films.
func (c container) environ() (environ []string) {
	fields := map[string]string{"metadata.name": "origin-1", "metadata.namespace": "films"}
	values := map[string]string{}
	for _, v := range c.Env {
		values["$("+v.Name+")"] = fields[v.From.Field.Path] + v.From.Secret.Key +
			regexp.MustCompile(`\$\(\w+\)`).ReplaceAllStringFunc(v.Value, func(earlier string) string { return values[earlier] })
		environ = append(environ, v.Name+"="+values["$("+v.Name+")"])
	}
	return environ
}

func (c container) address(port string) string {
	for _, p := range c.Ports {
		if p.Name == port {
			return fmt.Sprint("0.0.0.0:", p.Number)
		}
	}
	return ""
}

func (c container) mount(volume string) string {
	for _, m := range c.Mounts {
		if m.Name == volume {
			return m.Path + "/"
		}
	}
	return "no mount"
}

func TestTheKubernetesManifestsAgreeWithTheOrigin(t *testing.T) {
	all := readManifests(t)
	set := all["StatefulSet/origin"].Spec
	pod, node, claim := set.Template.Spec, set.Template.Spec.Containers[0], set.Claims[0]
	folder, file := path.Split(node.Args[len(node.Args)-1])

	// Service links are off, but a pod made from this one may have them.
	links := []string{"ORIGIN_PORT=tcp://10.0.0.1:80", "ORIGIN_SERVICE_HOST=10.0.0.1", "ORIGIN_ETCD_PORT_2379_TCP_PORT=2379"}
	c, err := config.Load(kubernetesFolder+file, append(links, node.environ()...), nil)
	if err != nil {
		t.Fatal(err)
	}
	var volumeGiB config.Size
	if _, err := fmt.Sscanf(claim.Spec.Resources.Requests.Storage, "%dGi", &volumeGiB); err != nil {
		t.Fatal(err)
	}

	players, peers, etcd := all["Service/origin"].Spec, all["Service/"+set.ServiceName].Spec, all["Service/origin-etcd"].Spec
	etcdSet, data := all["StatefulSet/origin-etcd"].Spec, node.mount(claim.Metadata.Name)
	_, port, _ := strings.Cut(c.Listen, ":")
	for what, holds := range map[string]bool{
		"the settings are mounted where --config says": folder == node.mount("settings"),
		"cluster.url is the pod's name":                c.Cluster.URL == "http://origin-1."+set.ServiceName+".films.svc:"+port,
		"peers can reach a pod that is not ready":      peers.ClusterIP == "None" && peers.PublishUnready && maps.Equal(peers.Selector, set.Template.Metadata.Labels),
		"players reach the public listener":            node.address(players.Ports[0].Target) == c.Listen && maps.Equal(players.Selector, set.Template.Metadata.Labels),
		"cluster.etcd is etcd's Service":               c.Cluster.Etcd[0] == fmt.Sprint("http://origin-etcd:", etcd.Ports[0].Port) && maps.Equal(etcd.Selector, etcdSet.Template.Metadata.Labels),
		"the grace outlasts a shutdown":                time.Duration(pod.Grace)*time.Second >= c.Cluster.Drain+c.Timeouts.Shutdown+5*time.Second,
		"the state and the cache are on the volume":    strings.HasPrefix(c.State, data) && strings.HasPrefix(c.Cache.Disks[0].Path, data),
		"the cache leaves a twentieth of the volume":   c.Cache.Disks[0].Size <= volumeGiB*config.GiB*19/20,
		"the user is the image's":                      strings.Contains(readFile(t, "../Dockerfile"), fmt.Sprintf("\nUSER %d:%d\n", pod.Security.User, pod.Security.Group)),
	} {
		if !holds {
			t.Errorf("it is not so that %s", what)
		}
	}

	guarded := origintest.Start(t, func(o *config.Config) {
		o.Admin.Token, o.Signing.Keys, o.CDN.Secret = c.Admin.Token, []string{"a key"}, "a-secret"
	})
	for _, p := range []struct {
		httpProbe
		listener, url string
	}{
		{node.Startup, c.Listen, guarded.Public},
		{node.Readiness, c.Listen, guarded.Public},
		{node.Liveness, c.Admin.Listen, guarded.Admin},
	} {
		if node.address(p.Get.Port) != p.listener {
			t.Errorf("%s is asked of the port %s", p.Get.Path, p.Get.Port)
		}
		origintest.Eventually(t, p.Get.Path+" answers with no token", func() bool {
			return origintest.Get(t, p.url+p.Get.Path).Status == http.StatusOK
		})
	}
}
