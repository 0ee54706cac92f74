namespace Field.Acquisition.Formats.Segy;

/// <summary>SEG-Y and SU do not mark where a shot ends. This tells it from the trace headers.</summary>
internal sealed class RecordBreaks
{
    private const int SortedByCdp = 2, Stacked = 4;

    private static readonly NotShots Stack = new("each trace has a source of its own, as in a stack");

    private bool forced = true, auxiliariesLead;
    private int ffid, records, seismic;
    private (int Channel, int Cdp, double Offset, Point? Source, Station? Station, Point? Receiver, DateTime? Time) first;
    private int lastChannel, movedSources;

    public void Force() => forced = true;

    /// <summary>Changes nothing, so it may be asked again while the trace's samples are awaited.</summary>
    public bool Starts(Trace trace, int statedTraces)
    {
        if (forced)
            return true;
        // Auxiliary traces often carry no more of a header than their kind. The file's first record shows which side they belong to.
        if (trace.IsAuxiliary && trace.Ffid == 0)
            return auxiliariesLead && seismic > 0;
        if (trace.Ffid != ffid)
            return ffid != 0 || seismic > 0;
        if (seismic == 0 || trace.IsAuxiliary)
            return false;
        bool moved = trace.Source.Position != first.Source || trace.Source.Station != first.Station;
        if (ffid == 0 && moved && trace.SensorFaults == SensorFaults.None)
            return true;

        // The channels start again under the same number: a reshoot, unless it is the next cable or component of this shot.
        if (trace.Channel != first.Channel || trace.Channel == lastChannel)
            return false;
        bool placed = trace.Receiver.Position != default(Point) || trace.Source.Position != default(Point) || trace.Offset != 0;
        bool sameReceiver = trace.Receiver.Position == first.Receiver && trace.Offset == first.Offset;
        return moved || trace.RecordedAt != first.Time || (placed ? sameReceiver && seismic >= statedTraces : seismic == statedTraces);
    }

    /// <summary>Takes note of a trace. Returns why the file holds no shot records, once that shows.</summary>
    public NotShots? Pass(Trace trace, int sorting)
    {
        NotShots? verdict = null;
        if (trace.StartsRecord)
        {
            if (records == 1 && seismic == 1 && !forced)
            {
                if (trace.Cdp != 0 && trace.Cdp == first.Cdp || sorting == SortedByCdp)
                    verdict = SortOrder.Refusal("CDP");
                else if (sorting == Stacked || (ffid == 0 && !HasReceiverOfItsOwn(trace)))
                    verdict = Stack;
            }
            auxiliariesLead = records == 0 ? trace.IsAuxiliary : auxiliariesLead;
            ffid = trace.Ffid;
            seismic = 0;
            movedSources = 0;
            records++;
        }
        ffid = ffid == 0 ? trace.Ffid : ffid;
        forced = trace.EndsRecord;
        if (trace.IsAuxiliary)
            return verdict;
        if (seismic++ == 0)
        {
            first = (trace.Channel, trace.Cdp, trace.Offset, trace.Source.Position, trace.Source.Station, trace.Receiver.Position,
                trace.RecordedAt);
        }
        else if (trace.Source.Position != first.Source && trace.Offset == first.Offset && ++movedSources == 8 && seismic == 9
            && !HasReceiverOfItsOwn(trace))
        {
            verdict = Stack;
        }
        lastChannel = trace.Channel;
        return verdict;
    }

    private static bool HasReceiverOfItsOwn(Trace trace) => trace.Receiver.Station is not null
        || (trace.Receiver.Position != trace.Source.Position && trace.Receiver.Position != default(Point));
}
