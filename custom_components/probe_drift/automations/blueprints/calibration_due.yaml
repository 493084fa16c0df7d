blueprint:
  name: Calibration due
  description: Tells you once a day which Probe Drift probes need calibrating, until you have calibrated them.
  domain: automation
  author: Probe Drift
  homeassistant:
    min_version: 2026.11.0
  input:
    probes:
      name: Probes
      description: Leave empty for all of them, including those that you add later.
      default: []
      selector:
        device:
          multiple: true
          filter:
            integration: probe_drift
          # A probe has these, and its logger has none.
          entity:
            domain: binary_sensor
    days_ahead:
      name: Days ahead
      description: 0 names the probes that are due today or overdue, and 1 adds tomorrow's.
      default: 0
      selector:
        number: { min: 0, max: 60, unit_of_measurement: days, mode: box }
    time:
      name: Time of day
      default: "09:00:00"
      selector:
        time:
    notifications:
      name: Notifications
      description: The reminder always shows under Notifications in Home Assistant.
      input:
        notify:
          name: Also send to
          default: []
          selector:
            entity: { multiple: true, filter: { domain: notify } }
        extra_actions:
          name: Also run
          description: These can use the variables `title` and `message`.
          default: []
          selector:
            action:

variables:
  probes: !input probes
  days_ahead: !input days_ahead
  notify: !input notify

triggers:
  - trigger: time
    at: !input time

actions:
  - action: probe_drift.get_schedule
    response_variable: schedule
  - variables:
      title: Time to calibrate
      message: >-
        {% for probe in schedule.probes
           if (not probes or probe.device_id in probes) and not device_attr(probe.device_id, 'disabled_by') -%}
          {% set date = probe.next_calibration and (probe.next_calibration | as_datetime | as_local).date() -%}
          {% set days = (date - now().date()).days if date else none -%}
          {% if probe.due or (date and days <= days_ahead) -%}
            {{ probe.name }} {{ 'needs calibrating' if not date
              else {-1: 'was due yesterday', 0: 'is due today', 1: 'is due tomorrow'}.get(days)
              or ('was due %d days ago' % -days if days < 0 else 'is due in %d days' % days) }}.{{ '\n' }}
          {%- endif -%}
        {% endfor %}
  - if: "{{ not message }}"
    then:
      - action: persistent_notification.dismiss
        data:
          notification_id: "{{ this.entity_id }}"
      - stop: No probe is due
  - parallel:
      - action: persistent_notification.create
        data:
          notification_id: "{{ this.entity_id }}"
          title: "{{ title }}"
          # This one is Markdown.
          message: >-
            {{ message | regex_replace('([\\\\`*_\\[\\]<>&#|~!:@]|(?<=www)\\.)', '\\\\\\1', true) }}
      - sequence:
          - condition: "{{ notify | count > 0 }}"
          - action: notify.send_message
            target: { entity_id: "{{ notify }}" }
            data: { title: "{{ title }}", message: "{{ message }}" }
      - sequence: !input extra_actions
