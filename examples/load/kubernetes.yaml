# Eight pods, each of which sends an exact eighth of the plan. There is no coordinator.
# Supply an image with the keelson command, the plan as a ConfigMap, and a volume that all can write.
# When the Job is complete: keelson load merge /reports/*.json
apiVersion: batch/v1
kind: Job
metadata:
  name: load
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  # A shard that ran again would send its share twice, and at another time.
  backoffLimitPerIndex: 0
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: shard
          image: your-image
          env:
            # Late enough for every pod to be up.
            - { name: START_AT, value: "2030-01-31T14:00:00Z" }
          command: [sh, -c]
          # Exit code 2 is one shard's verdict on its own share. The merge judges the whole.
          args:
            - >-
                keelson load run /plan/plan.yaml --start-at "$START_AT"
                --shard "$((JOB_COMPLETION_INDEX + 1))/8" --out "/reports/$JOB_COMPLETION_INDEX.json"
                || [ $? = 2 ]
          resources:
            requests: { cpu: "1" }
          volumeMounts:
            - { name: plan, mountPath: /plan }
            - { name: reports, mountPath: /reports }
      volumes:
        - { name: plan, configMap: { name: load-plan } }
        - { name: reports, persistentVolumeClaim: { claimName: load-reports } }
