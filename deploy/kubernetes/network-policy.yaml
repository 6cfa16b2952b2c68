# Callers (and an ingress, for the connect page and webhooks) need the label `culvert-client: "true"`,
# and a namespaceSelector below if they are in another namespace.
# Add egress rules for a database outside the namespace, and for webhook targets inside your network.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: culvert
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: culvert}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {culvert-client: "true"}
      ports:
        - {port: 8080, protocol: TCP}
  egress:
    - to:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: kube-system}
      ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: postgresql}
      ports:
        - {port: 5432, protocol: TCP}
    # Providers: HTTPS to public addresses, as a second line behind Culvert's own address guard.
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
      ports:
        - {port: 443, protocol: TCP}
