blueprint:
  name: Low oxygen
  description: >-
    Tells you at once when oxygen is low, and when a Probe Drift probe has gone silent. It can run an aerator until
    oxygen has recovered. Calibrations and restarts raise no alarm.
  domain: automation
  author: Probe Drift
  homeassistant:
    min_version: 2026.11.0
  input:
    oxygen:
      name: Oxygen sensor
      description: The probe's “Dissolved oxygen” in mg/L, or its “Oxygen saturation” in %.
      selector: &oxygen_sensor
        entity:
          filter:
            integration: probe_drift
            domain: sensor
            unit_of_measurement: ["mg/L", "%"]
    threshold:
      name: Low below
      description: In the sensor's unit, such as 5 for mg/L or 60 for %.
      selector: &level
        number: { min: 0, max: 300, step: any, mode: box }
    recovery:
      name: Recovered at
      description: In the same unit and a little higher, such as 6 or 70, so that the alarm does not come and go.
      selector: *level
    uncertainty:
      name: Uncertainty sensor
      description: >-
        Optional, and in the same unit. With it, both levels are compared with the value minus its uncertainty, which
        is the lowest that oxygen is likely to be.
      default: ""
      selector: *oxygen_sensor
    aerators:
      name: Aerators
      description: >-
        Optional. They run while oxygen is low or the probe is silent. One that was already on is never switched off.
      default: []
      selector:
        entity:
          multiple: true
          filter:
            domain: [switch, fan, input_boolean]
    notifications:
      name: Notifications
      description: Alarms always show under Notifications in Home Assistant.
      input:
        notify:
          name: Also send to
          default: []
          selector:
            entity:
              multiple: true
              filter:
                domain: notify
        extra_actions:
          name: Also run
          description: These can use the variables `title`, `message` and `event`, which is low, silent or recovered.
          default: []
          selector:
            action:
    timing:
      name: Timing
      collapsed: true
      input:
        silent_after:
          name: Silent after
          description: How long the probe may go without a value. A restart or a dropped poll takes less.
          default: 10
          selector: &minutes
            number: { min: 1, max: 1440, unit_of_measurement: min, mode: box }
        calibration_limit:
          name: Longest calibration
          description: How long it may go without a value while it is being calibrated.
          default: 60
          selector: *minutes
        repeat_after:
          name: Repeat the alarm after
          default: 60
          selector: *minutes

# One run sees one episode through, and so remembers what it has said and what it has switched on.
mode: single
max_exceeded: silent

variables:
  oxygen: !input oxygen
  threshold: !input threshold
  recovery: !input recovery
  uncertainty: !input uncertainty
  aerators: !input aerators
  notify: !input notify
  silent_after: !input silent_after
  calibration_limit: !input calibration_limit
  repeat_after: !input repeat_after

triggers:
  - trigger: state
    entity_id: !input oxygen
    # Sources drop out as Home Assistant stops, and a run that began then would hold the restart up.
    not_to: [unknown, unavailable]
  - trigger: homeassistant
    event: start
  # Finds a sensor without a value, and an alarm that was switched on while oxygen was already low.
  - trigger: time_pattern
    minutes: /1

conditions:
  - alias: Oxygen is low or in doubt
    condition: template
    value_template: >-
      {% set margin = states(uncertainty) | float(none) if uncertainty else 0 %}
      {{ not is_number(states(oxygen)) or margin is none or states(oxygen) | float - margin < threshold
         or uncertainty and state_attr(uncertainty, 'unit_of_measurement') != state_attr(oxygen, 'unit_of_measurement')
         or device_entities(device_id(oxygen) or '') | select('is_state', 'check_position') | list | count > 0 }}

actions:
  - variables:
      event: ""
      told: ""
      told_at: 0
      was_low: false
      switched_on: []
      valued_at: "{{ now().timestamp() }}"
      excused_at: "{{ valued_at }}"
  # Home Assistant stops a loop after some thousand rounds, and an episode can last for weeks. Hence two loops.
  - repeat:
      until: "{{ event == 'recovered' }}"
      sequence:
        - repeat:
            until: "{{ event == 'recovered' or repeat.index >= 100 }}"
            sequence:
              - alias: Read the probe
                variables:
                  time: "{{ now().timestamp() }}"
                  value: "{{ states(oxygen) | float(none) }}"
                  unit: "{{ state_attr(oxygen, 'unit_of_measurement') }}"
                  margin: >-
                    {{ 0 if not uncertainty else states(uncertainty) | float(none)
                       if state_attr(uncertainty, 'unit_of_measurement') == unit else none }}
                  had_margin: "{{ is_number(states(uncertainty or oxygen)) }}"
                  status_sensor: >-
                    {{ device_entities(device_id(oxygen) or '') | select('is_state_attr', 'device_class', 'enum')
                       | first | default(oxygen) }}
                  status: "{{ states(status_sensor) }}"
                  low: "{{ value is not none and value - (margin or 0) < threshold }}"
                  # A probe that may have been left in air reads well, whatever happens in the tank.
                  valued: "{{ low or (value is not none and margin is not none and status != 'check_position') }}"
                  was_low: "{{ was_low or low }}"
                  valued_at: "{{ time if valued else valued_at }}"
                  excused_at: "{{ time if valued or status in ['calibrating', 'settling'] else excused_at }}"
              - alias: Decide what is wrong
                variables:
                  event: >-
                    {% if valued %}
                      {{ 'low' if low or (was_low and value - margin < recovery) else 'recovered' }}
                    {% elif (time - excused_at) | abs >= 60 * silent_after
                         or (time - valued_at) | abs >= 60 * ([calibration_limit, silent_after] | max) %}
                      silent
                    {% else %}
                      waiting
                    {% endif %}
                  alarm: "{{ event in ['low', 'silent'] }}"
                  tell: >-
                    {{ alarm and (event != told or (time - told_at) | abs >= 60 * repeat_after)
                       or (event == 'recovered' and told != '') }}
                  told: "{{ event if tell else told }}"
                  told_at: "{{ time if tell else told_at }}"
                  # Asked for in every round, in case a plug was unreachable or has lost power.
                  idle: "{{ aerators | reject('is_state', 'on') | list if told and event != 'recovered' else [] }}"
                  switched_on: "{{ (switched_on + idle) | unique | list }}"
              - alias: Word it
                variables:
                  title: >-
                    {{ {'low': 'Low oxygen', 'silent': 'No oxygen reading'}.get(event, 'Oxygen is fine again') }}:
                    {{ device_name(oxygen) or oxygen }}
                  message: >-
                    {{ device_name(oxygen) or oxygen }}
                    {%- if valued %} reads {{ value | round(1 if unit == '%' else 2) }}
                      {%- if margin %} ± {{ margin | round(1 if unit == '%' else 2) }}{% endif %} {{ unit }}.
                    {%- else %} has given no usable value for {{ ((time - valued_at) / 60) | abs | round | int }} min.
                    {%- endif %}
                    {%- if status != 'ok' and status_sensor != oxygen %} Status: {{ state_translated(status_sensor) }}.
                    {%- endif %}
                    {%- if value is not none and margin is none %} Its uncertainty sensor has no value in {{ unit }}.
                    {%- endif %}
                    {%- if aerators | reject('has_value') | list %} An aerator cannot be reached.
                    {%- elif alarm and aerators %} Aeration is being kept on.
                    {%- elif aerators | reject('in', switched_on) | list %} Aeration that was already on stays on.
                    {%- endif %}
              # Side by side, so that no failure keeps the others from happening.
              - parallel:
                  - if: "{{ idle | count > 0 or (event == 'recovered' and switched_on | count > 0) }}"
                    then:
                      - action: "homeassistant.turn_{{ 'on' if idle else 'off' }}"
                        target:
                          entity_id: "{{ idle or switched_on }}"
                        continue_on_error: true
                  - if: "{{ tell }}"
                    then:
                      - parallel:
                          - action: persistent_notification.create
                            data:
                              notification_id: "{{ this.entity_id }}"
                              title: "{{ title }}"
                              # This one is Markdown.
                              message: >-
                                {{ message | regex_replace('([\\\\`*_\\[\\]<>&#|~!:@]|(?<=www)\\.)', '\\\\\\1', true) }}
                          - if: "{{ notify | count > 0 }}"
                            then:
                              - action: notify.send_message
                                target:
                                  entity_id: "{{ notify }}"
                                data:
                                  title: "{{ title }}"
                                  message: "{{ message }}"
                                continue_on_error: true
                          - sequence: !input extra_actions
                            continue_on_error: true
              - if: "{{ event != 'recovered' }}"
                then:
                  - alias: Wait for a change that matters, or a minute
                    wait_template: >-
                      {% set fresh = states(oxygen) | float(none) %}
                      {{ states(status_sensor) != status and status_sensor != oxygen
                         or (fresh is none) != (value is none) or is_number(states(uncertainty or oxygen)) != had_margin
                         or fresh is not none and value is not none and (
                           (fresh - (margin or 0) < threshold) != low
                           or (fresh - (margin or 0) < recovery) != (value - (margin or 0) < recovery)) }}
                    timeout: 60
