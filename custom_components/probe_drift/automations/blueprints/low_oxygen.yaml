blueprint:
  name: Low oxygen
  description: >-
    Tells you when a Probe Drift probe finds oxygen low, or has had no value to trust for too long, and runs aerators
    until all is well. The level is on the probe's device page.


    To hear that your phone rings, save this automation and choose **Run actions** in its menu.
  domain: automation
  author: Probe Drift
  homeassistant:
    min_version: 2026.11.0
  input:
    probe:
      name: Probe
      default: ""
      selector:
        device:
          filter: { integration: probe_drift }
          # Only probes with a low level have a number.
          entity: { domain: number }
    notify:
      name: Phones
      description: Alarms also show under Notifications in Home Assistant, which wakes nobody.
      default: []
      selector:
        entity: { multiple: true, filter: { domain: notify } }
    aerators:
      name: Aerators
      description: They run while oxygen is low or unwatched. One that was already on is never switched off.
      default: []
      selector:
        entity: { multiple: true, filter: { domain: [switch, fan, input_boolean] } }
    more:
      name: More
      collapsed: true
      input:
        repeat_after:
          name: Repeat the alarm after
          default: 60
          selector: &minutes
            number: { min: 1, max: 1440, unit_of_measurement: min, mode: box }
        extra_actions:
          name: Also run
          description: >-
            These can use the variables `title`, `message` and `event`, which is low, silent, recovered or test.
          default: []
          selector:
            action:
    own_levels:
      name: Levels of its own
      description: >-
        For a second alarm on one probe. With “Low below” filled in, these take the place of the probe's own level and
        timing. Without it, they do nothing.
      collapsed: true
      input:
        oxygen:
          name: Oxygen sensor
          description: The probe's “Dissolved oxygen” in mg/L, or its “Oxygen saturation” in %.
          default: []
          selector: &oxygen_sensor
            entity:
              filter: { integration: probe_drift, domain: sensor, unit_of_measurement: ["mg/L", "%"] }
        threshold:
          name: Low below
          description: In the sensor's unit, such as 5 for mg/L or 60 for %. Up to 10 is always taken as mg/L.
          default: ""
          selector: &level
            number: { min: 0, max: 300, step: any, mode: box }
        recovery:
          name: Recovered at
          description: In the same unit and a little higher, such as 6 or 70, so that the alarm does not come and go.
          default: ""
          selector: *level
        uncertainty:
          name: Uncertainty sensor
          description: With it, both levels are compared with the value minus its uncertainty.
          default: ""
          selector: *oxygen_sensor
        silent_after:
          name: Silent after
          description: How long the probe may go without a value to trust.
          default: 10
          selector: *minutes
        calibration_limit:
          name: Longest calibration
          description: The same, while it is being calibrated.
          default: 60
          selector: *minutes

# Extra actions that wait must not hold the next round up.
mode: parallel
max: 100

variables:
  probe: !input probe
  oxygen: !input oxygen
  threshold: !input threshold
  recovery: !input recovery
  uncertainty: !input uncertainty
  aerators: !input aerators
  notify: !input notify
  silent_after: !input silent_after
  calibration_limit: !input calibration_limit
  repeat_after: !input repeat_after
  device: "{{ probe or (oxygen and device_id(oxygen)) or '' }}"

triggers:
  - trigger: event
    event_type: probe_drift_alarm
  - trigger: homeassistant
    event: start
  - trigger: time_pattern
    minutes: /1
  - trigger: state
    entity_id: !input oxygen

conditions:
  - alias: Probe Drift asks for a round, has not heard of this automation lately, or is not running
    condition: template
    value_template: >-
      {% set me = states[this.entity_id] %}
      {{ device in trigger.event.data.values() or this.entity_id in trigger.event.data.values()
         if trigger.platform == 'event' else
         trigger.platform == 'homeassistant'
         or not me.attributes.last_triggered or me.attributes.last_triggered < me.last_changed
         or trigger.platform == 'time_pattern'
            and (now().minute == 0 or not device_entities(device) | select('has_value') | first is defined) }}

actions:
  - variables:
      answer: {}
  # Side by side, because an action that does not exist ends its sequence.
  - parallel:
      - sequence:
          - action: probe_drift.respond_to_alarm
            data:
              automation: "{{ this.entity_id }}"
              device_id: "{{ device }}"
              notify: !input notify
              aerators: !input aerators
              repeat_after: !input repeat_after
              test: "{{ trigger is not defined or not trigger.platform }}"
              oxygen: !input oxygen
              threshold: !input threshold
              recovery: !input recovery
              cautious: "{{ not not uncertainty }}"
              silent_after: !input silent_after
              calibration_limit: !input calibration_limit
            response_variable: answer
          - condition: "{{ answer.event is not none }}"
          - variables:
              event: "{{ answer.event }}"
              title: "{{ answer.title }}"
              message: "{{ answer.message }}"
          - sequence: !input extra_actions
      - alias: If Probe Drift is not there to answer, aerate and say so
        sequence:
          - variables:
              overdue: "{{ (now() - states[this.entity_id].last_changed).total_seconds() / 60 - silent_after }}"
          - condition: "{{ not answer and overdue >= 0 }}"
          - variables:
              event: silent
              title: "No oxygen reading: {{ device_name(device) or this.entity_id }}"
              message: Probe Drift is not running. Aerators, if any, are on until you switch them off.
          - parallel:
              - action: homeassistant.turn_on
                target: { entity_id: "{{ aerators }}" }
              - sequence:
                  # More often than an alarm, since nothing remembers whether a message got through.
                  - condition: "{{ overdue % ([repeat_after, 15] | min) < 1 }}"
                  - parallel:
                      - action: persistent_notification.create
                        data: { notification_id: "{{ this.entity_id }}", title: "{{ title }}", message: "{{ message }}" }
                      - action: notify.send_message
                        target: { entity_id: "{{ notify }}" }
                        data: { title: "{{ title }}", message: "{{ message }}" }
                      - sequence: !input extra_actions
