record_calibration:
  fields:
    device_id: &probe
      required: true
      selector: &probes
        device:
          filter:
            - integration: probe_drift
              model: Dissolved-oxygen probe
            - integration: probe_drift
              model: pH probe
    time: &time
      selector:
        datetime:
    note: &note
      selector:
        text:
    against_reference:
      fields:
        reference:
          selector: &number
            number:
              mode: box
              step: any
        reference_entity_id:
          selector:
            entity:
              domain: sensor
        unit:
          selector:
            select:
              options: ["%", "mg/L", "pH"]
        accuracy:
          selector: *number
    from_samples:
      collapsed: true
      fields:
        air:
          example: "[1.481, 1.479, 1.482]"
          selector: &numbers
            text:
              multiple: true
        zero:
          example: "[0.012, 0.011, 0.013]"
          selector: *numbers
        samples:
          selector: *numbers
        references:
          selector: *numbers
        buffers:
          example: "[7.00, 10.01]"
          selector: *numbers
    from_coefficients:
      collapsed: true
      fields:
        baseline:
          selector: *number
        sensitivity:
          selector: *number
        baseline_se:
          selector: *number
        sensitivity_se:
          selector: *number
        covariance:
          selector: *number
    conditions:
      collapsed: true
      fields:
        temperature:
          selector:
            number:
              mode: box
              step: any
              unit_of_measurement: °C
        pressure:
          selector:
            number:
              mode: box
              step: any
              unit_of_measurement: hPa
        assume_zero:
          selector:
            boolean:

calibrate:
  fields:
    device_id: *probe
    step:
      default: next
      selector:
        select:
          translation_key: step
          options: [next, start, measure, redo, accept, maintained, save, discard, back_in_water]
    method:
      selector:
        select:
          translation_key: method
          options: [calibrate_air, calibrate_full, calibrate_buffer, calibrate_buffers]
    point:
      selector:
        select:
          options: [air, zero, buffer]
    reference:
      selector: *number
    temperature:
      selector: *number
    signal:
      selector: *number
    kind:
      selector:
        select:
          translation_key: service_kind
          options: [cleaned, new_electrolyte, new_membrane, new_probe, new_scale]

record_service:
  fields:
    device_id: *probe
    kind:
      required: true
      selector:
        select:
          translation_key: service_kind
          options: [cleaned, new_electrolyte, new_membrane, new_probe, new_scale]
    time: *time
    note: *note

exclude_calibration:
  fields:
    device_id: *probe
    record_id: &record
      required: true
      selector:
        text:

restore_calibration:
  fields:
    device_id: *probe
    record_id: *record

get_calibrations:
  fields:
    device_id: *probe

get_schedule:

respond_to_alarm:
  fields:
    automation:
      required: true
      selector:
        entity:
          domain: automation
    device_id:
      selector: *probes
    notify:
      selector:
        entity:
          domain: notify
          multiple: true
    aerators:
      selector:
        entity:
          domain: [switch, fan, input_boolean]
          multiple: true
    repeat_after: &minutes
      selector:
        number: { min: 1, max: 1440, unit_of_measurement: min, mode: box }
    test: &flag
      selector:
        boolean:
    oxygen:
      selector:
        entity:
          integration: probe_drift
          domain: sensor
    threshold: &level
      selector:
        number: { min: 0, max: 300, step: any, mode: box }
    recovery: *level
    cautious: *flag
    silent_after: *minutes
    calibration_limit: *minutes
