using System.Reflection;
using System.Text;
using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Shots;
using Field.Storage.Journals;
using static Field.Storage.Tests.Entries;

namespace Field.Storage.Tests.Journals;

public sealed class JournalTests
{
    private readonly MemoryDisk disk = new();

    // By reflection, so that a field added to a header or a verdict fails here until the journal keeps it.
    [Fact]
    public void Every_field_of_a_header_and_a_verdict_comes_back()
    {
        int next = 0;
        ShotHeader header = Filled<ShotHeader>() with
        {
            SampleCount = 0,
            Auxiliaries = [],
            Traces = [Filled<TraceHeader>(), default, Filled<TraceHeader>()]
        };
        ShotVerdict verdict = Filled<ShotVerdict>() with { Traces = [Filled<TraceVerdict>(), default, Filled<TraceVerdict>()] };
        LineEvent.ShotTaken taken = new(7, header, verdict, new ShotDigest(ulong.MaxValue, 2)) { Replaces = 3, Warnings = ["a\n\nb"] };
        using JobFolder job = JobFolder.OpenToWrite(disk, JobPath);

        long position = job.Journal.Append(taken, new ShotRecord(header, new ReadOnlyMemory<float>[3]), TimeSpan.Zero);
        var back = (LineEvent.ShotTaken)job.Journal.ReadJudged(position)!;

        Assert.Equal(header.Traces.ToArray(), back.Header.Traces.ToArray());
        Assert.Equal(verdict.Traces.ToArray(), back.Verdict.Traces.ToArray());
        Assert.Equal(header, back.Header with { Traces = header.Traces });
        Assert.Equal(verdict, back.Verdict with { Traces = verdict.Traces });
        Assert.Equal((7, taken.Digest, 3, "a\n\nb"), (back.Id, back.Digest, back.Replaces, back.Warnings.Single()));

        T Filled<T>() => (T)Fill(typeof(T))!;

        object? Fill(Type type)
        {
            type = Nullable.GetUnderlyingType(type) ?? type;
            if (type.IsEnum)
                return Enum.GetValues(type).GetValue(1);
            if (type.IsPrimitive || type == typeof(string))
                return Convert.ChangeType(++next, type, System.Globalization.CultureInfo.InvariantCulture);
            if (type == typeof(DateTime))
                return new DateTime(2025, 6, 2, 7, 0, 1, DateTimeKind.Utc);
            object value = System.Runtime.CompilerServices.RuntimeHelpers.GetUninitializedObject(type);
            foreach (PropertyInfo property in type.GetProperties().Where(property => property.CanWrite && property.Name != "Traces"))
                property.SetValue(value, Fill(property.PropertyType));
            return value;
        }
    }

    [Fact]
    public void A_shot_of_several_pieces_comes_back_whole_and_damage_to_any_is_found()
    {
        const int Traces = 50, Samples = 25_000;
        (LineEvent.ShotTaken taken, _) = Shot(1);
        ShotHeader header = taken.Header with { SampleCount = Samples, Traces = [.. Enumerable.Repeat(taken.Header.Traces[0], Traces)] };
        taken = taken with { Header = header, Verdict = taken.Verdict with { Traces = [.. new TraceVerdict[Traces]] } };
        ReadOnlyMemory<float>[] traces =
            [.. Enumerable.Range(0, Traces).Select(trace => new ReadOnlyMemory<float>([.. Enumerable.Repeat((float)trace, Samples)]))];
        using JobFolder job = JobFolder.OpenToWrite(disk, JobPath);
        long position = job.Journal.Append(taken, new ShotRecord(header, traces), TimeSpan.Zero);

        ShotRecord back = job.Journal.ReadSamples(position, header)!;
        Assert.All(traces.Zip(back.Samples), pair => Assert.True(pair.First.Span.SequenceEqual(pair.Second.Span)));
        for (long at = job.Journal.Length - 1; at > JournalFile.PieceBytes / 4; at -= JournalFile.PieceBytes)
        {
            MemoryDisk damaged = disk.AfterKill();
            damaged.Spoil(at, at + 1);
            using JobFolder read = JobFolder.OpenToRead(damaged, JobPath);
            Assert.Equal((null, false), (read.Journal.ReadSamples(position, header), read.Journal.AreSamplesSound(position)));
        }
    }

    [Fact]
    public void A_tail_torn_at_any_byte_is_cut_off_and_the_job_goes_on()
    {
        long[] at = WriteShots(disk, 3);
        byte[] whole = disk[JournalPath];
        for (long length = at[2] + 1; length < at[3]; length += length < at[2] + 70 ? 1 : 97)
        {
            disk[JournalPath] = whole[..(int)length];
            using JobFolder job = JobFolder.OpenToWrite(disk, JobPath);

            Damage tail = Assert.Single(job.Journal.Damage);
            Assert.Equal((true, length - at[2]), (tail.IsTail, tail.Length));
            Assert.Equal(length - at[2] < EntryHeader.Size ? [] : [103], tail.Ffids.ToArray());
            Assert.Equal([101, 102], job.Ffids());
            job.Add(3);
            Assert.Equal(whole, disk[JournalPath]);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(21)]
    [InlineData(200)]
    public void Damage_in_the_middle_costs_only_its_shot_and_names_it(int offset)
    {
        long[] at = WriteShots(disk, 4);
        disk.Spoil(at[1] + offset, at[1] + offset + 1);
        using JobFolder job = JobFolder.OpenToWrite(disk, JobPath);

        Assert.Equal([101, 103, 104], job.Ffids());
        Damage damage = Assert.Single(job.Journal.Damage);
        Assert.Equal((false, 102), (damage.IsTail, damage.Ffids.Single()));
        Assert.Equal(at[4], job.Journal.Length);
    }

    [Fact]
    public void Wide_damage_says_how_many_shots_it_took_and_between_which()
    {
        long[] at = WriteShots(disk, 6);
        disk.Spoil(at[1], at[4] - 5);
        using JobFolder job = JobFolder.OpenToRead(disk, JobPath);

        Assert.Equal([101, 105, 106], job.Ffids());
        Damage damage = Assert.Single(job.Journal.Damage);
        Assert.Equal((3, 101, 104), (damage.Shots, damage.AfterFfid, damage.Ffids[^1]));
    }

    [Fact]
    public void Damaged_samples_are_never_given_out_and_the_verdict_stands()
    {
        long[] at = WriteShots(disk, 3);
        disk.Spoil(at[2] - 9, at[2] - 8);
        using JobFolder job = JobFolder.OpenToRead(disk, JobPath);

        Assert.Equal([101, 102, 103], job.Ffids());
        Assert.Null(job.Journal.ReadSamples(at[1], Shot(2).Record.Header));
        Assert.NotNull(job.Journal.ReadSamples(at[0], Shot(1).Record.Header));
    }

    [Fact]
    public void A_long_ruined_end_is_not_taken_for_one_unfinished_entry()
    {
        long[] at = WriteShots(disk, 50);
        disk.Spoil(at[2], at[50]);
        using JobFolder job = JobFolder.OpenToWrite(disk, JobPath);

        Damage damage = Assert.Single(job.Journal.Damage);
        Assert.Equal((false, null, 102, (int)at[50]), (damage.IsTail, damage.Shots, damage.AfterFfid, disk[JournalPath].Length));
    }

    [Fact]
    public void An_end_that_cannot_be_read_is_not_cut_off()
    {
        long[] at = WriteShots(disk, 3);
        disk.Before = (operation, _) =>
        {
            if (operation.Split(' ') is ["read", var from, var count] && int.Parse(from, null) + int.Parse(count, null) > at[2])
                throw new IOException("Input/output error");
        };
        using (JobFolder job = JobFolder.OpenToWrite(disk, JobPath))
        {
            Assert.False(Assert.Single(job.Journal.Damage).IsTail);
            job.Add(4);
        }
        disk.Before = null;

        using JobFolder later = JobFolder.OpenToRead(disk, JobPath);
        Assert.Equal([101, 102, 103, 104], later.Ffids());
    }

    [Theory]
    [InlineData("write")]
    [InlineData("flush")]
    [InlineData("flush truncate")]
    public void A_failed_append_leaves_no_trace(string failing)
    {
        using (JobFolder job = JobFolder.OpenToWrite(disk, JobPath))
        {
            job.Add(1);
            disk.Before = (operation, _) =>
                _ = failing.Contains(operation, StringComparison.Ordinal) ? throw new IOException("Read-only") : "";
            Assert.Throws<IOException>(() => job.Add(2));
            disk.Before = null;
            job.Journal.Append([new LineEvent.PlanApplied()], TimeSpan.Zero);
        }

        using JobFolder later = JobFolder.OpenToRead(disk.AfterPowerCut(new Random(1)), JobPath);
        Assert.Equal([101], later.Ffids());
        Assert.Empty(later.Journal.Damage);
    }

    [Fact]
    public void What_a_killed_process_left_unflushed_is_safe_once_it_has_been_counted()
    {
        MemoryDisk? killed = null;
        using (JobFolder job = JobFolder.OpenToWrite(disk, JobPath))
        {
            disk.Before = (operation, _) => killed = operation == "flush" ? disk.AfterKill() : killed;
            job.Add(1);
        }
        using JobFolder resumed = JobFolder.OpenToWrite(killed!, JobPath);
        Assert.Equal([101], resumed.Ffids());

        for (int seed = 0; seed < 20; seed++)
        {
            using JobFolder after = JobFolder.OpenToRead(killed!.AfterPowerCut(new Random(seed)), JobPath);
            Assert.Equal([101], after.Ffids());
        }
    }

    [Fact]
    public void What_a_later_release_adds_is_skipped()
    {
        WriteShots(disk, 1);
        using (JournalFile file = new(disk.Open(JournalPath, write: true)))
        {
            file.Scan(JournalMark.Start, []);
            file.Append((EntryKind)99, "anything"u8, "at all"u8, 7, TimeSpan.Zero);
            string events = "weather {\"wind\":9}\nsamples_lost {\"shot_id\":1,\"why\":\"rain\"}\n";
            file.Append(EntryKind.Events, Encoding.UTF8.GetBytes(events), [], 0, TimeSpan.Zero);
        }
        using JobFolder job = JobFolder.OpenToRead(disk, JobPath);

        Assert.Equal([new LineEvent.SamplesLost(1)], job.Journal.Replay().Skip(1).Select(entry => entry.Event));
        Assert.Empty(job.Journal.Damage);
    }

    [Fact]
    public void No_corruption_gives_a_shot_that_was_not_written()
    {
        long[] at = WriteShots(disk, 5);
        byte[] whole = disk[JournalPath];
        for (int seed = 0; seed < 500; seed++)
        {
            Random dice = new(seed);
            int from = dice.Next(whole.Length), length = Math.Min(dice.Next(1, 1 << dice.Next(1, 13)), whole.Length - from);
            byte[] bytes = [.. whole];
            if (seed % 2 == 0)
                dice.NextBytes(bytes.AsSpan(from, length));
            else
                whole.AsSpan((int)at[dice.Next(2)], length).CopyTo(bytes.AsSpan(from));
            disk[JournalPath] = bytes;
            using JobFolder job = JobFolder.OpenToRead(disk, JobPath);

            int[] held = job.Ffids();
            Assert.Equal(held.Distinct().Order(), held);
            Assert.Subset(held.ToHashSet(),
                Enumerable.Range(0, 5).Where(i => at[i + 1] <= from || at[i] >= from + length).Select(i => 101 + i).ToHashSet());
            Assert.True(held.Length == 5 || job.Journal.Damage.Count > 0, $"seed {seed}: a loss went unreported");
        }
    }

    [Fact]
    public void A_head_with_any_content_behind_a_sound_checksum_is_read_or_reported()
    {
        long[] at = WriteShots(disk, 1);
        byte[] whole = disk[JournalPath];
        EntryHeader entry = EntryHeader.Read(whole, 0)!.Value;
        int read = 0;
        for (int seed = 0; seed < 1000; seed++)
        {
            Random dice = new(seed);
            byte[] head = whole[(int)entry.HeadAt..(int)entry.BodyAt];
            for (int flips = dice.Next(1, 4); flips > 0; flips--)
                head[dice.Next(head.Length)] = dice.Next(2) == 0 ? (byte)dice.Next(256) : "0159-e"u8[dice.Next(6)];
            disk[JournalPath] = [];
            using (JournalFile file = new(disk.Open(JournalPath, write: true)))
                file.Append(EntryKind.Shot, head, whole.AsSpan((int)entry.BodyAt), SamplePacking.Codec, TimeSpan.Zero, (1, 101));
            using JobFolder job = JobFolder.OpenToRead(disk, JobPath);

            if (job.Journal.Replay().SingleOrDefault().Event is LineEvent.Judged shot)
            {
                Assert.Equal(shot.Header.Traces.Length, shot.Verdict.Traces.Length);
                Assert.All(job.Journal.ReadSamples(at[0], shot.Header)?.Samples ?? [], trace =>
                    Assert.Equal(shot.Header.SampleCount, trace.Length));
                read++;
            }
            else
            {
                Assert.Single(job.Journal.Damage);
            }
        }
        Assert.InRange(read, 100, 900);
    }
}
