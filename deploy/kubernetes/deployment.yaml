# Needs your own build of the image, a PostgreSQL, and a secret:
#
#   kubectl create secret generic culvert --from-file=master_key --from-file=admin_token --from-file=database_url
apiVersion: apps/v1
kind: Deployment
metadata:
  name: culvert
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/name: culvert}
  template:
    metadata:
      labels: {app.kubernetes.io/name: culvert}
    spec:
      automountServiceAccountToken: false
      # Kubernetes would otherwise add variables of its own that start with CULVERT_.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: culvert}
      containers:
        - name: culvert
          image: culvert:0.1.0
          ports:
            - {name: http, containerPort: 8080}
          env:
            - {name: CULVERT_DATABASE_FILE, value: /run/secrets/culvert/database_url}
            - {name: CULVERT_MASTER_KEY_FILE, value: /run/secrets/culvert/master_key}
            - {name: CULVERT_ADMIN_TOKEN_FILE, value: /run/secrets/culvert/admin_token}
            # Connect links and MCP URLs start with this. Make it your ingress's address.
            - {name: CULVERT_PUBLIC_URL, value: "https://culvert.example.com"}
            - {name: CULVERT_THREADS, value: "2"}
          volumeMounts:
            - {name: secrets, mountPath: /run/secrets/culvert, readOnly: true}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 1Gi}
          startupProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
          # Not /readyz: all replicas share one database, and while it is down they still serve
          # the accounts that they have cached.
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
          lifecycle:
            # Lets the Service stop sending here before the listener closes.
            preStop:
              exec: {command: [sleep, "5"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
      volumes:
        - name: secrets
          secret: {secretName: culvert, defaultMode: 288} # 0440
