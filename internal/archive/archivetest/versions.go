package archivetest

import (
	"encoding/xml"
	"fmt"
	"net/http"
	"slices"
	"time"
)

// EnableVersioning has the bucket keep what is replaced or deleted from now on. As in S3, the
// objects that it has already are given no id, and are found by the id "null".
func (b *Bucket) EnableVersioning() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.versions = map[string][]object{}
	for key, obj := range b.objects {
		obj.version = "null"
		b.versions[key] = []object{obj}
	}
}

// ExpireVersions removes a key's noncurrent versions, as a lifecycle rule does.
func (b *Bucket) ExpireVersions(key string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.versions[key] = slices.DeleteFunc(b.versions[key], func(v object) bool { return v.version != b.objects[key].version })
}

func (b *Bucket) addVersionLocked(key string, obj object) object {
	if b.versions != nil {
		obj.version = fmt.Sprintf("v+%d/%x", len(b.versions[key]), obj.modified.UnixNano()) // real ids need escaping too
		b.versions[key] = append(b.versions[key], obj)
	}
	return obj
}

// find returns an object, or else the code of S3's error.
func (b *Bucket) find(key, version string) (_ object, missing string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if version == "" || version == "null" && b.versions == nil {
		if obj, ok := b.objects[key]; ok {
			return obj, ""
		}
		return object{}, "NoSuchKey"
	}
	if i := slices.IndexFunc(b.versions[key], func(v object) bool { return v.version == version }); i >= 0 {
		return b.versions[key][i], ""
	}
	return object{}, "NoSuchVersion"
}

// serveVersions lists the versions of the one key that is the prefix, the newest first.
func (b *Bucket) serveVersions(w http.ResponseWriter, r *http.Request) {
	type version struct {
		Key, ETag    string
		ID           string `xml:"VersionId"`
		Size         int64
		LastModified time.Time
	}
	var list struct {
		XMLName xml.Name `xml:"ListVersionsResult"`
		Version []version
	}
	key := r.URL.Query().Get("prefix")
	b.mu.Lock()
	for _, v := range slices.Backward(b.versions[key]) {
		list.Version = append(list.Version, version{key, v.etag, v.version, v.size, v.modified})
	}
	b.mu.Unlock()
	w.Header().Set("Content-Type", "application/xml")
	_ = xml.NewEncoder(w).Encode(list) // fails only if the client has left
}
