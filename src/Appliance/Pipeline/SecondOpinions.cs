using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;

namespace Field.Appliance.Pipeline;

/// <summary>Between shots, has a second method look at each body that the live model has raised an alert for.</summary>
internal sealed class SecondOpinions(JournalledLine line) : IDisposable
{
    private const string IdleStage = "second opinion";

    /// <summary>A crew that has not shot for this long has finished, for now, wherever its spread lies.</summary>
    private static readonly TimeSpan Stopped = TimeSpan.FromMinutes(2);

    private CancellationTokenSource idle = new();

    private TimeSpan Pause => line.Box.Pause;

    private TimeSpan QuietAfter => line.Box.QuietAfter;

    /// <summary>Cancels the check in hand, since there is more pressing work.</summary>
    public void GiveWay() => Interlocked.Exchange(ref idle, new CancellationTokenSource()).Cancel();

    public async Task RunAsync(LineView view, CancellationToken closing)
    {
        bool wasCutShort = false;
        while (!closing.IsCancellationRequested && line.Options.IdleMethod is { } method)
        {
            using var yielding = CancellationTokenSource.CreateLinkedTokenSource(Volatile.Read(ref idle).Token, closing);
            try
            {
                await Task.Delay(LineJob.Tick, yielding.Token);

                // Work that does not fit between two shots would be thrown away at each, so it then waits for a real pause.
                bool mustWait = view.Refinery.Run?.State == RunState.Running || (wasCutShort && Pause < QuietAfter);
                if (mustWait || DueBody(view) is not var (body, isPassed))
                    continue;

                // A shot that has already arrived goes first.
                await line.ChangeAsync(_ => { wasCutShort = true; }, yielding.Token);
                if (await line.Imaging!.SnapshotAsync(yielding.Token) is not { } snapshot)
                    continue;
                SecondOpinion opinion = await Refinery.OnItsOwnThread(() => snapshot.Check(method, body, yielding.Token), yields: true);
                wasCutShort = false;
                bool isFinite = double.IsFinite(opinion.ChangePercent);
                BodyCheck check = new(body.Peak, body.ChangePercent, opinion.Method, isFinite ? opinion.ChangePercent : 0, opinion.Agrees,
                    opinion.Converged && isFinite, snapshot.Live.NewestShotId, isPassed);
                await line.ChangeAsync(turn =>
                {
                    turn.Note(new LineEvent.BodyChecked(check));
                    turn.SaveAll();
                }, closing);
            }
            catch (Exception) when (yielding.IsCancellationRequested)
            {
                // A method's own threads may wrap the cancellation in another exception.
            }
            catch (Exception fault)
            {
                line.Inbox.Post(new LineEvent.Reported(Stages.Failure(IdleStage, fault.Message, null)));
                return;
            }
        }
    }

    public void Dispose() => GiveWay();

    private (VelocityBody Body, bool IsPassed)? DueBody(LineView view)
    {
        LineSnapshot now = view.Snapshot;
        if (now is not { Image: { Volume: null } image, Frame: { } frame })
            return null;
        (double From, double To)? spread = null;
        foreach (Finding finding in image.Findings)
        {
            if (finding is not { Key: VelocityBody.Key, Body: { } body, Stretch: { } stretch })
                continue;

            // Where a line doubles back, a check may not find its own body again, and must not be repeated for ever.
            BodyCheck? check = BodyCheck.Of(finding, now.Checks, frame)
                ?? now.Checks.FindLast(made => (made.Peak, made.LivePercent) == (body.Peak, body.ChangePercent));
            if (check is not null && (check.WasPassed || check.NewestShotId >= image.NewestShotId))
                continue;
            spread ??= NewestSpread();

            // A step is measured on the ground beyond it, so that has to be shot too.
            (double from, double to) = spread.Value;
            bool isPassed = Math.Max(from - stretch.ToAlong, stretch.FromAlong - to) > (body.IsStep ? 1.5 * (to - from) : 0);
            if (isPassed || Pause >= Stopped || (now.IsShotOut && Pause >= QuietAfter))
                return (body, isPassed);
        }
        return null;

        (double, double) NewestSpread()
        {
            ShotHeader? header = now.Shots.FindLast(shot => shot.IsPlaced) is { } newest ? view.ReadHeaders(newest.Id)?.Header : null;
            double[] places = header is null ? []
                : [.. header.Traces.Select(trace => trace.Receiver.Position).Append(header.Source.Position)
                    .OfType<Point>().Select(frame.Along)];
            return places.Length == 0 ? (double.NegativeInfinity, double.PositiveInfinity) : (places.Min(), places.Max());
        }
    }
}
