using CsCheck;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Frame;

namespace Field.Realtime.Tests.Alerts;

public sealed class AlertBoardTests
{
    private static readonly Finding Dead = new("dead", AlertKind.Receiver, Severity.Warning, "Station 7 is dead.", "Check it.");
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    private readonly AlertBoard board = new(new AlertSettings());
    private Moment now = new(1, 101, TimeSpan.Zero, null);

    private Alert Only => Assert.Single(board.Alerts);

    [Fact]
    public void A_cause_is_one_alert_with_its_latest_words_and_its_first_record()
    {
        Shoot(Dead);
        Shoot(Dead with { Message = "Still dead.", Ffids = [103] });

        Assert.Equal((AlertState.Raised, 102, "Still dead."), (Only.State, Only.RaisedAtFfid, Only.Finding.Message));
        Assert.Equal(["raised"], Only.History.Select(happened => happened.What));
    }

    [Fact]
    public void An_unchanged_finding_gives_nothing_to_journal()
    {
        Shoot(Dead with { Ffids = [1, 2] });
        board.TakeChanges();
        Shoot(Dead with { Ffids = [1, 2] });

        Assert.Empty(board.TakeChanges());
    }

    [Fact]
    public void An_alert_that_nobody_saw_stays_until_it_is_acknowledged()
    {
        Shoot(Dead);
        Shoot();
        Assert.Equal(AlertState.Returned, Only.State);
        Shoot(Dead);
        Assert.Equal(AlertState.Raised, Only.State);
        Shoot();
        Acknowledge();
        Assert.Equal(AlertState.Cleared, Only.State);
    }

    [Theory]
    [InlineData(3, 1, AlertState.Acknowledged)]
    [InlineData(8, 2, AlertState.Raised)]
    internal void An_acknowledged_cause_that_comes_back_is_news_only_after_some_shots(int quietShots, int alerts, AlertState state)
    {
        Shoot(Dead);
        Acknowledge();
        for (int shot = 0; shot < quietShots; shot++)
            Shoot();
        Assert.Equal(AlertState.Cleared, Only.State);
        Shoot(Dead);

        Assert.Equal((alerts, state), (board.Alerts.Count, board.Alerts[^1].State));
    }

    [Fact]
    public void An_acknowledged_alert_is_raised_again_when_it_worsens_or_happens_again()
    {
        Shoot(Dead);
        foreach (Finding worse in new[] { Dead with { Severity = Severity.Alarm }, Dead with { Occurrences = 1 } })
        {
            Acknowledge();
            Shoot(Dead with { Message = "Other words." });
            Assert.Equal(AlertState.Acknowledged, Only.State);
            Shoot(worse);
            Assert.Equal(AlertState.Raised, Only.State);
        }
    }

    [Theory]
    [InlineData(true, AlertState.Raised)]
    [InlineData(false, AlertState.Cleared)]
    internal void A_shelved_alert_keeps_quiet_until_its_time_is_up(bool holds, AlertState after)
    {
        Shoot(Dead);
        board.Act(new OperatorAction.Shelve(1, TimeSpan.FromMinutes(30)), now);
        Shoot();
        Shoot(Dead);
        Shoot(holds ? [Dead] : []);
        board.Advance(now with { RunTime = TimeSpan.FromMinutes(29), At = DateTime.MaxValue });
        Assert.Equal(AlertState.Shelved, Only.State);

        board.Advance(now with { RunTime = TimeSpan.FromMinutes(30) });
        Assert.Equal(after, Only.State);
    }

    [Fact]
    public void A_slow_growth_adds_up_against_what_was_acknowledged()
    {
        Shoot(Hole(0, 100));
        Acknowledge();
        Shoot(Hole(0, 120));
        Shoot(Hole(0, 140));
        Assert.Equal(AlertState.Acknowledged, Only.State);
        Shoot(Hole(0, 160));
        Assert.Equal(AlertState.Raised, Only.State);
    }

    [Fact]
    public void An_action_from_a_screen_that_is_behind_leaves_the_later_news()
    {
        Shoot(Dead with { Cases = ["a"] });
        int shown = board.News;
        Shoot(Dead with { Cases = ["a", "b"] });

        board.Act(new OperatorAction.Acknowledge(null, shown), now);
        Assert.Throws<BadInputException>(() => board.Act(new OperatorAction.Shelve(1, Minute, shown), now));
        Assert.Equal(AlertState.Raised, Only.State);
    }

    [Theory]
    [InlineData(AlertState.Acknowledged)]
    [InlineData(AlertState.Shelved)]
    internal void An_earlier_release_s_alert_covers_what_is_first_found_and_no_more(AlertState state)
    {
        board.Restore(new AlertChange(new Alert(1, Dead, state, 101) { ShelvedUntil = Minute }, null));
        Shoot(Dead with { Cases = ["a"], Size = 3 });
        Assert.Equal(state, Only.State);
        Shoot(Dead with { Cases = ["a", "b"], Size = 3 });
        Assert.Equal(AlertState.Raised, Only.State);
    }

    /// <summary>The test keeps its own account of what the observer has yet to see, and the board must agree in both directions.</summary>
    [Fact]
    public void No_new_or_worse_cause_is_ever_quiet_and_no_known_one_is_loud() => Gen.Int.Seeded().Sample(seed =>
    {
        Random dice = new(seed);
        AlertBoard live = new(new AlertSettings());
        List<AlertChange> journal = [];
        Moment at = now;
        Finding cause = Dead with { Size = 1 };
        bool holds = false, isUnseen = false;
        int lastHeld = int.MinValue / 2;
        double sizeSeen = 1;
        for (int step = 0; step < 80; step++)
        {
            Alert? open = live.Alerts.FindLast(alert => alert.IsOpen);
            switch (dice.Next(10))
            {
                case 0 when open?.State != AlertState.Shelved:
                    live.Act(new OperatorAction.Acknowledge(null), at);
                    sizeSeen = isUnseen ? cause.Size : sizeSeen;
                    isUnseen = false;
                    break;
                case 1 when open is not null:
                    live.Act(new OperatorAction.Shelve(open.Id, TimeSpan.FromHours(1)), at);
                    sizeSeen = cause.Size;
                    isUnseen = false;
                    break;
                case 2:
                    live = new(new AlertSettings());
                    journal.ForEach(live.Restore);
                    break;
                default:
                    bool held = holds;
                    at = at with { Shot = at.Shot + (held ? 1 : dice.Next(1, 5)) };
                    holds = dice.Next(4) > 0;
                    Finding next = !holds ? cause : dice.Next(8) switch
                    {
                        0 => cause with { Cases = cause.Cases.Add($"{step}") },
                        1 => cause with { Cases = [.. cause.Cases.Skip(1)] },
                        2 => cause with { Severity = (Severity)dice.Next(3) },
                        3 => cause with { Size = cause.Size * (0.8 + (0.6 * dice.NextDouble())) },
                        _ => cause,
                    };
                    bool isNews = holds && (next.Cases.Length > cause.Cases.Length || next.Severity > cause.Severity
                        || next.Size > 1.5 * sizeSeen || (!held && at.Shot - lastHeld > 5));
                    cause = next;
                    sizeSeen = isNews ? cause.Size : sizeSeen;
                    isUnseen |= isNews;
                    lastHeld = held ? at.Shot : lastHeld;
                    live.Reconcile(AlertSource.Quality, holds ? [cause] : [], at);
                    break;
            }
            journal.AddRange(live.TakeChanges());
            Assert.Equal(isUnseen, live.Alerts.Exists(alert => alert.State is AlertState.Raised or AlertState.Returned));
        }
    }, iter: 300, threads: 1);

    [Fact]
    public void Senseless_actions_are_refused_and_change_nothing()
    {
        Shoot(Dead);
        board.TakeChanges();
        OperatorAction[] actions =
        [
            new OperatorAction.Acknowledge(9), new OperatorAction.Note(1, " "), new OperatorAction.Note(1, new string('x', 1001)),
            new OperatorAction.Shelve(1, TimeSpan.FromDays(2)), new OperatorAction.Shelve(1, TimeSpan.FromMinutes(-1)),
        ];

        Assert.All(actions, action => Assert.Throws<BadInputException>(() => board.Act(action, now)));
        Assert.Empty(board.TakeChanges());
    }

    [Fact]
    public void Stretches_with_one_key_are_one_cause_where_they_overlap()
    {
        Shoot(Hole(0, 100), Hole(500, 600));
        Shoot(Hole(550, 700), Hole(50, 150), Hole(900, 950));

        Assert.Equal([50, 550, 900], board.Alerts.Select(alert => alert.Finding.Stretch!.FromAlong));
    }

    [Fact]
    public void An_alert_keeps_its_place_on_the_map_when_the_frame_changes()
    {
        Shoot(Hole(100, 200));
        board.Reframe(new LineFrame { Path = [new Point(1000, 0), new Point(0, 0)], BinWidth = 10 });
        Shoot(Hole(0, 0) with { Stretch = new Stretch(new Point(200, 0), new Point(100, 0), 800, 900) });

        Assert.Equal(AlertState.Raised, Only.State);
    }

    [Fact]
    public void A_flood_gets_one_summary_and_keeps_each_alert()
    {
        Finding[] many = [.. Enumerable.Range(0, 11).Select(n => Dead with { Key = $"dead {n}" })];
        Shoot(many[..10]);
        Assert.Equal(10, board.Alerts.Count);

        Shoot(many);
        Assert.Equal(12, board.Alerts.Count);
        Assert.StartsWith("11 alerts within 20 shots: 11 receiver.", board.Alerts[^1].Finding.Message);

        Acknowledge();
        board.Advance(now);
        Assert.Equal(AlertState.Cleared, board.Alerts[^1].State);
    }

    [Fact]
    public void The_journalled_changes_restore_the_board() => Gen.Int[0, 11].Array[40].Seeded().Sample(steps =>
    {
        AlertBoardTests live = new();
        foreach (int step in steps)
        {
            if (step < 8)
                live.Shoot([.. Enumerable.Range(0, 3).Where(bit => ((step >> bit) & 1) == 1).Select(bit => Dead with { Key = $"{bit}" })]);
            else if (step < 10)
                live.Acknowledge();
            else if (live.board.Alerts.Find(alert => alert.IsOpen) is { } open)
                live.board.Act(step == 10 ? new OperatorAction.Note(open.Id, "x") : new OperatorAction.Shelve(open.Id, Minute), live.now);
        }
        AlertBoard restored = new(new AlertSettings());
        live.board.TakeChanges().ForEach(restored.Restore);

        Assert.Equal(live.board.Alerts.Select(Bare), restored.Alerts.Select(Bare));
        Assert.Equal(live.board.Alerts.SelectMany(alert => alert.History), restored.Alerts.SelectMany(alert => alert.History));
    }, iter: 200, threads: 1);

    private static Alert Bare(Alert alert) => alert with { History = [] };

    private static Finding Hole(double from, double to) =>
        Dead with { Key = "hole", Stretch = new Stretch(new Point(from, 0), new Point(to, 0), from, to) };

    private void Acknowledge() => board.Act(new OperatorAction.Acknowledge(null), now);

    private void Shoot(params Finding[] findings)
    {
        now = now with { Shot = now.Shot + 1, Ffid = now.Ffid + 1 };
        board.Reconcile(AlertSource.Quality, findings, now);
        board.Advance(now);
    }
}
