using CsCheck;
using Field.Acquisition.Geometry;
using static Field.Acquisition.Tests.Geometry.Plans;

namespace Field.Acquisition.Tests.Geometry;

public sealed class PlanEditTests
{
    private static readonly PlanFile[] Whole = [.. Rolling().Select(file => file with { Content = [.. file.Content, (byte)'\n'] })];

    [Fact]
    public void An_edit_gives_the_later_files_once_and_holds_little_more_than_the_changed_lines()
    {
        string[] lines = [.. Enumerable.Range(0, 200).Select(point => Point21('R', point, 10 * point))];
        PlanText before = new([File("old/a.rps", lines), Whole[0]], new());
        Gen.Select(Gen.Int[0, 190], Gen.Int[0, 2], Gen.OneOfConst("", "C moved", lines[7], Point21('R', 7, 1))).Array[1, 4].Seeded().Sample(
            changes =>
            {
                List<string> changed = [.. lines];
                foreach ((int at, int removed, string added) in changes)
                {
                    changed.RemoveRange(at, removed);
                    changed.Insert(at, added);
                }
                PlanFile[] files = [Whole[0], File("new/a.rps", changed)];
                PlanEdit edit = before.EditTo(new([.. files], new()))!;
                PlanText after = before.After(edit)!;

                Assert.Equal(files.Select(file => file.Content), after.Files().Select(file => file.Content));
                Assert.InRange(edit.Files.SelectMany(file => file.Pieces).Sum(piece => piece.Added.Length), 0, 70 * (changes.Length + 1));
                Assert.Null(after.After(edit));
            },
            iter: 100, threads: 1);
    }

    [Fact]
    public void Appended_sources_and_shots_give_the_plan_that_the_whole_files_do()
    {
        PlanFile[] added = [File("a.sps", Point21('S', 111, 1110), ""), File("a.xps", Relation21(6, 111, 1, 6, 112, 117), "")];
        SurveyPlan earlier = Parse(Whole), grown = earlier.With(added)!, whole = Parse([.. Whole, .. added]);

        Assert.Equal(whole.Sources, grown.Sources);
        Assert.Equal(whole.Shots.Select(whole.ReceiversOf), grown.Shots.Select(grown.ReceiversOf));
        Assert.Equal([1110, 1120, 1130, 1140, 1150, 1160, 1170], Eastings(grown.Place(Header(6))));
        Assert.False(earlier.Place(Header(6, Named(111))).IsPlaced);
        Assert.Equal([true, true, false], ((ShotHeader[])[Header(6), Header(9, Named(111)), Header(5, Named(109))])
            .Select(header => grown.ConcernsSince(earlier)(header.Ffid, header.Source)));
    }

    [Fact]
    public void Anything_else_that_is_appended_has_the_plan_read_afresh() => Assert.All<PlanFile>(
        [
            File("a.xps", Relation21(5, 109, 1, 6, 111, 116), ""), File("a.xps", Relation21(6, 111, 1, 6, 112, 117), ""),
            File("a.xps", Relation21(6, 109, 1, 6, 118, 123), ""), File("a.xps", Relation21(6, 109, 1, 6, 111, 116)),
            File("a.xps", "H201 0.3048", ""), File("a.sps", Point21('S', 109, 1090), ""), File("a.rps", Point21('R', 121, 1210), ""),
        ],
        added => Assert.Null(Parse(Whole).With([added])));
}
