using System.Numerics.Tensors;

namespace Field.Acquisition.Formats;

/// <summary>Collects one record's traces at a time and makes a <see cref="ShotRecord"/> of them: one time axis, metres, descaled.</summary>
/// <param name="fileName">Null where the input has no name.</param>
internal sealed class ShotAssembler(string origin, string? fileName, ReaderSettings settings)
{
    private readonly List<TraceHeader> _headers = [];
    private readonly List<double> _delays = [];
    private PooledTraces _traces = new();
    private ShotHeader? _shot;
    private (CoordinateKind Kind, double Scale) _coordinates;
    private string? _recordName;
    private long _start, _samplesInAll;
    private int _otherIntervals;
    private bool _endsInZero, _aloneEndsInZero;

    public string Origin => origin;

    /// <summary>Of the record in hand within its file, from 0.</summary>
    public int Ordinal { get; set; }

    /// <summary>Where a reading is resumed at a record that was read before: the seismic traces that it had then.</summary>
    public int ResumedCount { get; init; }

    public int SeismicCount => _headers.Count + _otherIntervals;

    public int TraceCount { get; private set; }

    public bool HasSeenTraces { get; private set; }

    public bool IsEnded { get; private set; }

    public void Add(Trace trace, string? recordName)
    {
        if (trace.StartsRecord)
            (_start, TraceCount) = (trace.RecordStart, 0);
        TraceCount++;
        bool endsInZero = trace.Samples is [.., 0, 0, 0, 0];
        _aloneEndsInZero = endsInZero && (trace.StartsRecord || !_endsInZero);
        (HasSeenTraces, IsEnded, _endsInZero) = (true, trace.EndsRecord, endsInZero);
        if (trace.IsAuxiliary)
            return;
        if (trace.SampleInterval is not (>= 1e-7 and <= 1))
        {
            string fault =
                trace.SampleInterval == 0 ? "no header gives a sample interval" : $"its sample interval is {trace.SampleInterval} s";
            throw new BadInputException(origin, $"{fault}; set sample_interval_ms under [reader]");
        }
        // Dead traces often carry a bare header, so the first live one speaks for the shot.
        if (_shot is null || _shot.Source.Position == default(Point) && _headers[^1].SensorFaults.HasFlag(SensorFaults.MarkedDead))
        {
            _shot = new ShotHeader
            {
                Ffid = trace.Ffid,
                Origin = origin,
                SampleInterval = _shot?.SampleInterval ?? trace.SampleInterval,
                SampleCount = 0,
                Unit = trace.Unit,
                RecordedAt = trace.RecordedAt,
                Source = trace.Source,
                Traces = [],
            };
            (_coordinates, _recordName) = ((trace.Coordinates, trace.CoordinateScale), recordName);
        }
        if (Math.Abs(trace.SampleInterval / _shot.SampleInterval - 1) > 1e-4)
        {
            _otherIntervals++;
            return;
        }
        _samplesInAll += trace.SampleCount;
        ReadLimits.CheckRecord(origin, settings, _headers.Count + 1, _samplesInAll);
        TensorPrimitives.Multiply(trace.Samples, trace.Descale, _traces.Add(trace.SampleCount));
        _delays.Add(trace.Delay);
        _headers.Add(new TraceHeader(trace.Channel, trace.Receiver)
        {
            StatedOffset = HeaderValues.Finite(trace.Offset),
            Cdp = trace.Cdp,
            SensorFaults = trace.SensorFaults,
        });
    }

    public FoundShot Finish(IReadOnlyList<string> fileWarnings, Wholeness wholeness)
    {
        List<string> warnings = [.. fileWarnings];
        if (_otherIntervals > 0)
            warnings.Add($"{_otherIntervals} traces have another sample interval than the first and were left out.");
        double delay = ShareTimeAxis(warnings);
        PooledTraces samples = _traces;
        TraceHeader[] headers = [.. _headers];
        NumberChannels(headers, warnings);
        ShotHeader header = _shot! with { SampleCount = samples[0].Length, Delay = delay };
        header = new ShotPositions(header, headers, settings, warnings).Settle(_coordinates.Kind, _coordinates.Scale);
        if (header.Ffid == 0)
        {
            header = header with { Ffid = RecordNumbers.StandIn(fileName, _recordName, Ordinal, samples) };
            warnings.Add("The record has no number, so it was given one from its file's name or its content.");
        }

        _headers.Clear();
        _delays.Clear();
        (_shot, _samplesInAll, _otherIntervals, _traces) = (null, 0, 0, new());
        Ordinal++;
        return new FoundShot(new ShotRecord(header, samples) { Warnings = [.. warnings] }, _start, wholeness, _aloneEndsInZero);
    }

    /// <summary>Gives the time of the first sample.</summary>
    private double ShareTimeAxis(List<string> warnings)
    {
        double interval = _shot!.SampleInterval, earliest = _delays.Min();
        double length = _traces.Zip(_delays, (trace, delay) => Math.Round((delay - earliest) / interval) + trace.Length).Max();
        if (!(length <= ReadLimits.Samples))
            throw new BadInputException(origin, $"the delays of one record's traces spread it over more than {ReadLimits.Samples} samples");
        ReadLimits.CheckRecord(origin, settings, _traces.Count, length * _traces.Count);

        bool padded = false;
        for (int i = 0; i < _traces.Count; i++)
        {
            if (_traces[i].Length < length)
            {
                padded = true;
                float[] samples = new float[(int)length];
                _traces[i].CopyTo(samples.AsMemory((int)Math.Round((_delays[i] - earliest) / interval)));
                _traces[i] = samples;
            }
        }
        if (padded)
            warnings.Add("The traces differ in length or delay; they were padded with zeros to one time axis.");
        return earliest;
    }

    /// <summary>Channels are the key to a trace's history, so within a shot they must differ.</summary>
    private static void NumberChannels(TraceHeader[] headers, List<string> warnings)
    {
        var seen = new HashSet<int>(headers.Length);
        foreach (TraceHeader header in headers)
            seen.Add(header.Channel);
        if (seen.Count == headers.Length && (seen.Count > 1 || !seen.Contains(0)))
            return;
        warnings.Add("Channel numbers are missing or repeat, so the traces were numbered from 1 in the file's order.");
        for (int i = 0; i < headers.Length; i++)
            headers[i] = headers[i] with { Channel = i + 1 };
    }
}
