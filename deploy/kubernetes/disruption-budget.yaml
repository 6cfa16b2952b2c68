apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: culvert
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: culvert}
