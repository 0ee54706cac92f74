namespace Field.Acquisition.Formats.Segy;

/// <summary>SEG-Y and SU do not mark where a shot ends. This tells it from the trace headers.</summary>
internal sealed class RecordBreaks
{
    private const int SortedByCdp = 2, Stacked = 4;

    private bool _forced = true;
    private int _ffid, _records, _seismic;
    private (int Channel, int Cdp, double Offset, Point? Source, Station? Station, Point? Receiver, DateTime? Time) _first;
    private int _lastChannel, _movedSources;

    public void Force() => _forced = true;

    /// <summary>Changes nothing, so it may be asked again while the trace's samples are awaited.</summary>
    public bool Starts(Trace trace, int statedTraces)
    {
        // Auxiliary traces often carry no more of a header than their kind.
        if (_forced || trace.Ffid != _ffid && !(trace.IsAuxiliary && trace.Ffid == 0))
            return true;
        if (_seismic == 0 || trace.IsAuxiliary)
            return false;
        bool moved = trace.Source.Position != _first.Source || trace.Source.Station != _first.Station;
        if (_ffid == 0 && moved && trace.SensorFaults == SensorFaults.None)
            return true;

        // The channels start again under the same number: a reshoot, unless it is the next cable or component of this shot.
        if (trace.Channel != _first.Channel || trace.Channel == _lastChannel)
            return false;
        bool placed = trace.Receiver.Position != default(Point) || trace.Source.Position != default(Point) || trace.Offset != 0;
        bool sameReceiver = trace.Receiver.Position == _first.Receiver && trace.Offset == _first.Offset;
        return moved || trace.RecordedAt != _first.Time || (placed ? sameReceiver && _seismic >= statedTraces : _seismic == statedTraces);
    }

    /// <summary>Takes note of a trace. Returns why the file holds no shot records, once that shows.</summary>
    public string? Pass(Trace trace, int sorting)
    {
        string? verdict = null;
        if (trace.StartsRecord)
        {
            if (_records == 1 && _seismic == 1 && !_forced)
            {
                if (trace.Cdp != 0 && trace.Cdp == _first.Cdp || sorting == SortedByCdp)
                    verdict = "its traces are sorted by CDP, not by shot";
                else if (sorting == Stacked || _ffid == 0)
                    verdict = "each trace has a source of its own, as in a stack";
            }
            (_forced, _ffid, _seismic, _movedSources) = (false, trace.Ffid, 0, 0);
            _records++;
        }
        _forced = trace.EndsRecord;
        if (trace.IsAuxiliary)
            return verdict;
        if (_seismic++ == 0)
        {
            _first = (trace.Channel, trace.Cdp, trace.Offset, trace.Source.Position, trace.Source.Station, trace.Receiver.Position,
                trace.RecordedAt);
        }
        else if (trace.Source.Position != _first.Source && trace.Offset == _first.Offset && ++_movedSources == 8 && _seismic == 9
            && (trace.Receiver.Position == trace.Source.Position || trace.Receiver.Position == default(Point)))
        {
            verdict = "each trace has a source of its own, as in a stack";
        }
        _lastChannel = trace.Channel;
        return verdict;
    }
}
