using System.Text.Json;
using System.Text.Json.Serialization;
using Field.Acquisition;
using Field.Acquisition.Text;
using Field.Appliance.Pipeline;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Disks;

namespace Field.Appliance.Box;

/// <summary>
/// Carries a correction from <c>fieldqc correct</c> to the program that has the job open, as files in the job's folder. Whoever may
/// write there may correct, and needs neither the screen's address nor its token. A request belongs to the side that renames it first.
/// </summary>
internal static class CorrectionMailbox
{
    private const string Asked = ".correction", Taken = ".taken", Answered = ".answer";

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.25);

    /// <summary>A box that is starting has the job open before it looks here. Other commands never do.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private static readonly JsonSerializerOptions Strict = new()
    {
        TypeInfoResolver = MailboxJson.Default.KeepingDefaults(),
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
    };

    private static IDisk Disk => SystemDisk.Instance;

    /// <summary>Makes the correction, waits for its records to be checked again, and says what came of it.</summary>
    public static async Task<string> ApplyAsync(LineJob job, CorrectionRequest request, CancellationToken cancel)
    {
        ImmutableList<Correction> before = job.Snapshot.Corrections;
        await job.View.ActAsync(request, cancel);
        LineSnapshot line = job.Snapshot;
        Correction[] undone = [.. before.Except<Correction>(line.Corrections, ReferenceEqualityComparer.Instance)];
        Correction[] made = [.. line.Corrections.Except<Correction>(before, ReferenceEqualityComparer.Instance)];
        while (line.IsUnderReview)
            line = await job.View.NextSnapshotAsync(line.Revision, cancel);
        return StatusReport.Corrected(line, undone, made);
    }

    /// <summary>Answers the requests in the current job's folder until cancelled.</summary>
    public static async Task ServeAsync(Func<LineJob> current, CancellationToken cancel)
    {
        while (true)
        {
            await Task.Delay(Interval, cancel);
            LineJob job = current();
            try
            {
                foreach (string asked in Directory.GetFiles(job.Path, $"*{Asked}"))
                    await AnswerAsync(job, asked, cancel);
            }
            catch (Exception fault) when (fault.IsFileFault)
            {
                // Trouble with the disk has an alert of its own, and the sender gives up by itself.
            }
        }
    }

    /// <summary>Null where the other program has left the job without taking the request.</summary>
    public static async Task<string?> SendAsync(string job, CorrectionRequest request, CancellationToken cancel)
    {
        string asked = Path.Combine(job, $"{Guid.NewGuid():N}{Asked}");
        string answered = Path.ChangeExtension(asked, Answered);
        Disk.Replace(asked, file => file.Write(0, JsonSerializer.SerializeToUtf8Bytes(request, MailboxJson.Default.CorrectionRequest)));
        try
        {
            for (TimeSpan waited = TimeSpan.Zero; ; waited += Interval)
            {
                await Task.Delay(Interval, cancel);
                bool isOpen = JobFolder.IsInUse(Disk, job);
                bool isInHand = File.Exists(asked) || File.Exists(Path.ChangeExtension(asked, Taken));
                if (Disk.ReadSmall(answered) is { } json && JsonSerializer.Deserialize(json, MailboxJson.Default.Answer) is { } answer)
                    return answer.RefusedAt is { } origin ? throw new BadInputException(origin, answer.Text) : answer.Text;
                if ((!isOpen || waited > Patience) && Claim(asked) is not null)
                    return isOpen ? throw new BadInputException(job, "another fieldqc has this job open, and took no correction") : null;
                if (!isOpen || !isInHand)
                    throw new BadInputException(job, "the box did not answer; 'fieldqc correct --list' shows what is in force");
            }
        }
        finally
        {
            foreach (string ending in (string[])[Asked, Taken, Answered])
                File.Delete(Path.ChangeExtension(asked, ending));
        }
    }

    private static string? Claim(string asked)
    {
        string taken = Path.ChangeExtension(asked, Taken);
        try
        {
            File.Move(asked, taken, overwrite: true);
            return taken;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    private static async Task AnswerAsync(LineJob job, string asked, CancellationToken cancel)
    {
        if (Claim(asked) is not { } taken)
            return;
        try
        {
            Answer answer = await AnswerAsync(job, await File.ReadAllBytesAsync(taken, cancel), cancel);
            if (File.Exists(taken))
            {
                byte[] json = JsonSerializer.SerializeToUtf8Bytes(answer, MailboxJson.Default.Answer);
                Disk.Replace(Path.ChangeExtension(asked, Answered), file => file.Write(0, json));
            }
        }
        finally
        {
            File.Delete(taken);
        }
    }

    private static async Task<Answer> AnswerAsync(LineJob job, byte[] json, CancellationToken cancel)
    {
        // The crew may start the next line meanwhile, and then this one's review is never heard of again.
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        patience.CancelAfter(Patience);
        try
        {
            CorrectionRequest request = JsonSerializer.Deserialize(json, Strict.For<CorrectionRequest>()) ?? throw new JsonException();
            return new(await ApplyAsync(job, request, patience.Token));
        }
        catch (BadInputException refusal)
        {
            return new(refusal.Cause, refusal.Origin);
        }
        catch (JsonException)
        {
            return new("the running fieldqc cannot read the request; it may be another release", job.Path);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            return new("The box is still checking the records again. 'fieldqc correct --list' shows the corrections in force.");
        }
    }

    /// <param name="RefusedAt">What the refusal is about, where the text is its cause.</param>
    internal sealed record Answer(string Text, string? RefusedAt = null);
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(CorrectionRequest))]
[JsonSerializable(typeof(CorrectionMailbox.Answer))]
internal sealed partial class MailboxJson : JsonSerializerContext;
