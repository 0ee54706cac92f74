using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Storage.Disks;

namespace Field.Storage;

/// <summary>The threads whose work is guarded. Each works on one shot at a time.</summary>
internal enum Lane { Intake, Imaging }

/// <summary>
/// Keeps one shot from causing a restart loop. The shot in hand is noted in a small file; if the process dies there, the note counts
/// against the shot at the next start. The page cache outlives a crash, so the file is never flushed and costs next to nothing.
/// </summary>
internal sealed class CrashGuard : IDisposable
{
    /// <summary>Power cuts and kills leave notes too, but hardly three on one shot.</summary>
    public const int Strikes = 3;

    private const string Name = "in-hand";
    private const int Lanes = 2, MostSuspects = 30, SlotSize = 16;

    // Tells a slot from what a power cut left of one.
    private const int Seal = 0x48414E44;

    private readonly Slot[] slots = new Slot[Lanes + MostSuspects];
    private readonly Lock gate = new();
    private readonly IDiskFile? file;

    public CrashGuard(JobFolder job)
    {
        try
        {
            if (job.Disk.ReadSmall(job.PathOf(Name)) is { } bytes && bytes.Length == slots.Length * SlotSize)
                MemoryMarshal.Cast<byte, Slot>(bytes).CopyTo(slots);
            file = job.IsWritable ? job.Disk.Open(job.PathOf(Name), write: true) : null;
        }
        catch (Exception unavailable) when (unavailable.IsFileFault)
        {
            // QC without the guard is better than none.
        }
        for (int i = 0; i < slots.Length; i++)
            slots[i] = slots[i].Check == Seal ? slots[i] : default;

        // To a reader, a note is the running appliance's work in hand.
        for (int lane = 0; lane < Lanes && job.IsWritable; lane++)
        {
            if (slots[lane] is { Check: Seal } fatal)
            {
                int? known = Find((Lane)lane, fatal.Key);
                int at = known ?? Enumerable.Range(Lanes, MostSuspects).MinBy(slot => slots[slot].Count);
                slots[at] = fatal with { Count = (short)(known is null ? 1 : slots[at].Count + 1) };
            }
            slots[lane] = default;
        }
        Save(0, slots.Length);
    }

    public bool IsPoison(Lane lane, ulong key)
    {
        lock (gate)
            return Find(lane, key) is { } at && slots[at].Count >= Strikes;
    }

    public int PoisonCount(Lane lane)
    {
        lock (gate)
            return slots.Skip(Lanes).Count(slot => slot.Check == Seal && slot.Lane == (short)lane && slot.Count >= Strikes);
    }

    /// <summary>Notes the shot until the result is disposed.</summary>
    public InHand Take(Lane lane, ulong key)
    {
        Note(lane, new Slot(key, (short)lane, 0, Seal));
        return new InHand(this, lane);
    }

    /// <summary>Clears the suspects that have since been through all of their lane's work: something else ended the process.</summary>
    public void ClearStrikes(Lane lane, Predicate<ulong> cameThrough)
    {
        lock (gate)
        {
            while (Find(slot => slot is { Check: Seal, Count: < Strikes } && slot.Lane == (short)lane && cameThrough(slot.Key)) is { } at)
            {
                slots[at] = default;
                Save(at, 1);
            }
        }
    }

    public void Dispose() => file?.Dispose();

    private int? Find(Lane lane, ulong key) => Find(slot => slot.Check == Seal && slot.Lane == (short)lane && slot.Key == key);

    private int? Find(Predicate<Slot> wanted) => Array.FindIndex(slots, Lanes, wanted) is >= 0 and var at ? at : null;

    private void Note(Lane lane, Slot slot)
    {
        lock (gate)
        {
            slots[(int)lane] = slot;
            Save((int)lane, 1);
        }
    }

    private void Save(int first, int count)
    {
        try
        {
            file?.Write(first * SlotSize, MemoryMarshal.AsBytes(slots.AsSpan(first, count)));
        }
        catch (IOException)
        {
            // The journal's own write will meet the same fault and report it.
        }
    }

    internal readonly struct InHand(CrashGuard guard, Lane lane) : IDisposable
    {
        public void Dispose() => guard.Note(lane, default);
    }

    private readonly record struct Slot(ulong Key, short Lane, short Count, int Check);
}
