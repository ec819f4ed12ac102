// What an operator should look at, the gravest first.
import { faultTitle, faultWords, isFirstStart } from "../faults.js";
import { DAY_MS, counted, duration, minute, relative, whole } from "../format.js";
import { mark } from "../ui/badges.js";
import { h, joined } from "../ui/dom.js";
import { link, maneuverLink, objectLink, pairLink, sensorLink } from "../ui/links.js";
import { mayNearlyMiss, nearestFirst } from "./approaches.js";

const MOST_NAMED = 5;
// A night's tracks may be a day late; after two, something is wrong with the weather or the uploads.
const SILENCE_MS = 2 * DAY_MS;
// Longer than any ordinary batch takes.
const LONG_WAIT_S = 300;
// New pieces keep turning up for about this long.
const BREAKUP_NEWS_MS = 30 * DAY_MS;
const FIRST_START = "Tracks are stored meanwhile. The first start compiles, which takes up to a minute.";
const TONES = ["bad", "warn", "info", "good"];

export const isSilent = (latestTrack) => Date.now() - Date.parse(latestTrack) > SILENCE_MS;

export function attentionList(status, news, objects, sensors, breakups, approaches) {
  const checks = [
    ...status.faults.map((fault) => faultCheck(fault, status)),
    ...systemChecks(status),
    ...breakupChecks(breakups, status),
    ...approachChecks(approaches),
    ...maneuverChecks(news),
    ...objectChecks(objects),
    ...trackChecks(status),
    sensorCheck(sensors),
  ];
  const found = checks.filter((check) => check.count);
  const clear = checks.filter((check) => !check.count && check.clear).map((check) => check.clear);
  if (clear.length && status.latest_track) {
    const title = found.length ? "Otherwise clear" : "All clear";
    found.push({
      tone: "good",
      title,
      detail: `No ${new Intl.ListFormat("en", { type: "disjunction" }).format(clear)}.`,
    });
  }
  found.push(...firstSteps(status, objects, sensors));
  found.sort((a, b) => TONES.indexOf(a.tone) - TONES.indexOf(b.tone));
  const item = ({ tone, title, detail }) => h("li", {}, mark(tone), h("h3", {}, title), h("p", {}, detail));
  return h("ul", { class: "attention" }, found.map(item));
}

function named(links, more) {
  const rest = links.length - MOST_NAMED;
  return [joined(links.slice(0, MOST_NAMED)), rest > 0 && [" and ", more(`${whole(rest)} more`)]];
}

function faultCheck(fault, status) {
  if (isFirstStart(fault, status)) return { count: 1, tone: "info", title: "Waiting for a worker", detail: FIRST_START };
  return { count: 1, tone: fault.stops_work ? "bad" : "warn", title: faultTitle(fault), detail: faultWords(fault) };
}

function systemChecks({ pending_tracks, oldest_pending_s, latest_track }) {
  return [
    {
      count: isSilent(latest_track),
      tone: "warn",
      title: "No recent tracks",
      detail:
        latest_track &&
        `The newest is from ${relative(latest_track)}, so later maneuvers cannot show. Check the sites' uploads.`,
    },
    {
      count: pending_tracks,
      clear: "backlog",
      tone: oldest_pending_s > LONG_WAIT_S ? "warn" : "info",
      title: link("tracks", `${counted(pending_tracks, "track")} waiting`, { show: "pending" }),
      detail: `The oldest for ${duration(1000 * oldest_pending_s)}. This page is incomplete until they are computed.`,
    },
  ];
}

function approachChecks({ items, start }) {
  const notable = nearestFirst(items.filter((each) => !each.routine));
  const nearMisses = notable.filter(mayNearlyMiss);
  const stays = notable.filter((each) => each.kind === "stay" && !mayNearlyMiss(each));
  const pairs = (approaches) =>
    named(
      approaches.map(({ object_ids }) => pairLink(...object_ids, object_ids.join(" with "))),
      (text) => link("approaches", text, { sort: "distance" }),
    );
  return [
    {
      count: nearMisses.length,
      clear: start && "near miss",
      tone: "bad",
      title: counted(nearMisses.length, "possible near miss", "possible near misses"),
      detail: pairs(nearMisses),
    },
    {
      count: stays.length,
      tone: "warn",
      title: `${counted(stays.length, "pair")} staying together`,
      detail: pairs(stays),
    },
  ];
}

function breakupChecks(breakups, { latest_track }) {
  const recent = breakups.filter((each) => Date.parse(latest_track) - Date.parse(each.detected_at) < BREAKUP_NEWS_MS);
  return recent.map(({ parent_id, rival_id, epoch, pieces }) => ({
    count: pieces.length,
    tone: "bad",
    title: [objectLink(parent_id, `Breakup of ${parent_id}`), rival_id && [", or of ", objectLink(rival_id)]],
    detail: `${counted(pieces.length, "piece")} left it on ${minute(epoch)} UTC. Its page lists them.`,
  }));
}

function maneuverChecks({ recent, undecided }) {
  const check = (maneuvers, noun, plural, show, advice) => ({
    count: maneuvers.length,
    clear: noun,
    tone: "warn",
    title: counted(maneuvers.length, noun, plural),
    detail: [
      named(
        maneuvers.map((each) => maneuverLink(each.id, `${each.object_id} (${each.epoch.slice(0, 10)})`)),
        (text) => link("maneuvers", text, { show }),
      ),
      advice,
    ],
  });
  const unusual = recent.filter((maneuver) => maneuver.habit_breaks.length);
  const suspected = recent.filter((maneuver) => maneuver.status === "suspected");
  return [
    check(
      unusual,
      "break of habit",
      "breaks of habit",
      "unusual",
      unusual.length === 1 && `: ${unusual[0].habit_breaks.join("; ")}`,
    ),
    check(suspected, "suspected maneuver", undefined, "suspected", ". Another track will help to decide."),
    {
      ...check(undecided, "earlier maneuver undecided", "earlier maneuvers undecided", "suspected"),
      tone: "info",
      clear: null,
    },
  ];
}

function objectChecks(objects) {
  const active = objects.filter((object) => object.custody !== "retired");
  const check = (holds, show, tone, text, { clear, advice } = {}) => {
    const links = active.filter(holds).map((object) => objectLink(object.id));
    const detail = [named(links, (more) => link("", more, { show })), advice];
    return { count: links.length, clear, tone, title: `${counted(links.length, "object")} ${text}`, detail };
  };
  const advice = ". Each one's page says where to point.";
  return [
    check((each) => each.custody === "lost", "lost", "bad", "lost", { clear: "lost object", advice }),
    check((each) => each.custody === "overdue", "overdue", "warn", "overdue", { clear: "overdue object", advice }),
    check((each) => each.outside_slot, "moved", "warn", "out of slot"),
    check((each) => each.discovered, "discovered", "info", "discovered from tracks"),
    check((each) => each.thrusting, "thrusting", "info", "under low thrust"),
    check((each) => each.custody === "unseen", "unseen", "info", "without a track so far"),
  ];
}

function trackChecks(status) {
  const check = (show, tone, detail) => {
    const count = status[`${show}_tracks`];
    return {
      count,
      clear: `${show} track`,
      tone,
      title: link("tracks", counted(count, `${show} track`), { show }),
      detail,
    };
  };
  return [
    check("failed", "bad", "Set aside after repeated errors. Read why, then retry or withdraw."),
    check("uncorrelated", "warn", "No catalogued object fits. Assign or withdraw, or wait for more to link up."),
    { ...check("doubtful", "info", "The object is not certain. Later tracks usually decide."), clear: null },
  ];
}

function sensorCheck(sensors) {
  const unwell = sensors.filter((sensor) => sensor.report?.warnings.length);
  const lines = unwell.map((sensor) => [sensorLink(sensor.id), `: ${sensor.report.warnings[0]}`]);
  const detail =
    unwell.length === 1
      ? lines
      : named(
          unwell.map(({ id }) => sensorLink(id)),
          (text) => link("sensors", text),
        );
  return {
    count: unwell.length,
    clear: "sensor warning",
    tone: "warn",
    title: `${counted(unwell.length, "sensor")} with warnings`,
    detail,
  };
}

function firstSteps(status, objects, sensors) {
  if (status.latest_track) return [];
  const step = (done, title, detail) => ({ tone: done ? "good" : "info", title, detail });
  return [
    step(sensors.length, link("sensors", "Register a sensor"), "Its site and its noise."),
    step(
      objects.length,
      link("tracks", "Submit orbits", { holds: "objects" }),
      "TLE, OMM or OPM. Without them, objects are discovered from tracks.",
    ),
    step(false, link("tracks", "Submit tracks"), "TDM, CSV or JSON."),
  ];
}
