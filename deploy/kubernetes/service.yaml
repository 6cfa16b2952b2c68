apiVersion: v1
kind: Service
metadata:
  name: culvert
spec:
  selector: {app.kubernetes.io/name: culvert}
  ports:
    - {name: http, port: 8080, targetPort: http}
