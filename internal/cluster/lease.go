package cluster

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// leaseUntil returns a lease that ends within a day after a time. Its id follows from that day,
// so all of the cluster's commands that end then share it. etcd keeps a lease for its whole
// term, even one with no keys left.
func (s *session) leaseUntil(ctx context.Context, end time.Time) (clientv3.LeaseID, error) {
	const day = 24 * time.Hour
	end = end.Truncate(day).Add(day)
	hash := fnv.New64a()
	fmt.Fprint(hash, s.prefix, end.Unix())
	id := int64(hash.Sum64()>>1) | 1 // 0 would have etcd choose

	// Client.Grant takes no id.
	_, err := clientv3.RetryLeaseClient(s.client).LeaseGrant(ctx, &etcdserverpb.LeaseGrantRequest{ID: id, TTL: int64(time.Until(end).Seconds())})
	if err = clientv3.ContextError(ctx, err); err != nil && !errors.Is(err, rpctypes.ErrLeaseExist) {
		return clientv3.NoLease, err
	}
	return clientv3.LeaseID(id), nil
}
